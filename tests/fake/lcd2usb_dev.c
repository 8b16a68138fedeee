/*
 * An LCD2USB: its firmware, which turns vendor requests into pulses on the emulator's pins, and as
 * much of the kernel's usbfs as libusb needs to reach it. The device file holds the descriptors.
 */
#include <errno.h>
#include <linux/usbdevice_fs.h>
#include <string.h>

#include "common/macros.h"
#include "drivers/bus/deadline.h"
#include "tests/fake/device.h"

enum { FRAME_NS = 1000000, EDGE_NS = 1000, SHORT_NS = 65000, LONG_NS = 2200000 };

static void drive(struct board *board, unsigned signals)
{
    board->lcd2usb.now_ns += EDGE_NS;
    emulator_drive(&board->emulator, signals | SIGNALS_LOW_DATA | 1U << SIGNAL_BACKLIGHT, true,
                   board->lcd2usb.now_ns);
}

static void write_nibble(struct board *board, unsigned chips, bool data, unsigned nibble)
{
    const unsigned signals = nibble << SIGNAL_D4 | (unsigned)data << SIGNAL_RS;

    drive(board, signals);
    drive(board, signals | chips << SIGNAL_E);
    drive(board, signals);
}

/* Waiting for `ready_ns` stands for polling the busy flag. */
static void write_byte(struct board *board, unsigned chips, bool data, unsigned byte, bool wait)
{
    struct lcd2usb_state *state = &board->lcd2usb;

    if (wait)
        state->now_ns = MAX(state->now_ns, state->ready_ns);
    write_nibble(board, chips, data, byte >> 4);
    write_nibble(board, chips, data, byte & 0x0F);
    state->ready_ns = state->now_ns + (!data && byte < 4 ? LONG_NS : SHORT_NS);
}

static unsigned controllers_found(const struct board *board)
{
    const struct emulator_module *module = &board->emulator.module;

    if (board->knobs.no_panel)
        return 0;
    return module->two_chips || module->columns * module->rows > 80 ? 3 : 1;
}

void lcd2usb_reset(struct board *board)
{
    const unsigned chips = controllers_found(board);

    for (const char *nibble = "\3\3\3\2"; *nibble; nibble++) {
        board->lcd2usb.now_ns = MAX(board->lcd2usb.now_ns, board->lcd2usb.ready_ns);
        write_nibble(board, chips, false, (unsigned)*nibble);
        board->lcd2usb.ready_ns = board->lcd2usb.now_ns + 2 * LONG_NS;
    }
    for (const char *instruction = "\x28\x01\x06\x0C"; *instruction; instruction++)
        write_byte(board, chips, false, (unsigned)*instruction, true);
    for (const char *letter = "LCD2USB"; *letter; letter++)
        write_byte(board, chips, true, (unsigned)*letter, true);
    board->lcd2usb.now_ns = board->lcd2usb.ready_ns;
}

/* A clone takes only the first byte of a request, and does not wait for the controller. */
static void write_bytes(struct board *board, const uint8_t *setup, bool data)
{
    const unsigned chips = setup[1] >> 3 & controllers_found(board) & 3;
    const int count = board->knobs.usb_clone ? 1 : (setup[1] & 3) + 1;

    board->lcd2usb.now_ns = MAX(board->lcd2usb.now_ns, deadline_now_ns());
    for (const uint8_t *byte = setup + 2; chips && byte < setup + 2 + count; byte++) {
        /* Function Set for eight bits, after which the firmware's nibbles mean nothing. */
        board->knobs.harmful += !data && *byte >> 4 == 3;
        write_byte(board, chips, data, *byte, !board->knobs.usb_clone);
    }
}

static void store(struct board *board, int64_t *setting, uint8_t value)
{
    board->knobs.eeprom_writes += *setting != value;
    *setting = value;
}

static int reply_with(uint8_t *reply, unsigned first, unsigned second)
{
    reply[0] = (uint8_t)first;
    reply[1] = (uint8_t)second;
    return 2;
}

int lcd2usb_request(struct board *board, const uint8_t setup[8], uint8_t reply[2])
{
    const unsigned request = setup[1];

    if (setup[0] == 0xC0 && request == 0x00)
        return reply_with(reply, setup[2], setup[3]);
    if (setup[0] == 0xC0 && request == 0x80)
        return reply_with(reply, 1, 9);
    if (setup[0] == 0xC0 && request == 0x88)
        return reply_with(reply, board->knobs.keys & 3, 0);
    if (setup[0] == 0xC0 && request == 0x90)
        return reply_with(reply, controllers_found(board), 0);

    board->knobs.usb_writes++;
    if (setup[0] == 0x40 && request >= 0x20 && request < 0x60 && !(request & 4))
        write_bytes(board, setup, request >= 0x40);
    else if (setup[0] == 0x40 && (request == 0x60 || request == 0x68))
        store(board, request == 0x60 ? &board->knobs.usb_contrast : &board->knobs.usb_brightness,
              setup[2]);
    else
        board->knobs.harmful++;
    return 0;
}

/* A control request is finished when it is submitted, and the file is always ready for reaping. */
static long usbfs_ioctl(struct file *file, uint32_t request, void *argument)
{
    struct usbdevfs_urb *urb = argument;

    if (request == USBDEVFS_REAPURBNDELAY) {
        *(void **)argument = file->finished_urb;
        file->finished_urb = NULL;
        return *(void **)argument ? 0 : -EAGAIN;
    }
    if (file->board->knobs.unplugged)
        return -ENODEV;
    switch (request) {
    case USBDEVFS_CONNECTINFO:
        memset(argument, 0, sizeof(struct usbdevfs_connectinfo));
        return 0;
    case USBDEVFS_CLAIMINTERFACE:
        return file->board->knobs.usb_claimed ? -EBUSY : 0;
    case USBDEVFS_SUBMITURB:
        urb->status = 0;
        urb->actual_length = lcd2usb_request(file->board, urb->buffer, (uint8_t *)urb->buffer + 8);
        file->finished_urb = urb;
        file->now_ns += FRAME_NS;
        return 0;
    default:
        return -ENOTTY;
    }
}

const struct file_ops usbfs_ops = { usbfs_ioctl, NULL, 0 };
