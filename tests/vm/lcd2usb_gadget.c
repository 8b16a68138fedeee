/*
 * usage: lcd2usb_gadget GADGETFS_FILE BOARD_FOLDER <DESCRIPTORS
 *
 * Offers a fake board's LCD2USB as a USB device through gadgetfs, until it is killed. Standard
 * input has the USB descriptors in the form that gadgetfs takes. SIGUSR1 presses the first key.
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/usb/gadgetfs.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/macros.h"
#include "tests/fake/board.h"

/* Reading acknowledges a request without data, and stalls one that asks for data. */
static void answer(int fd, struct board *board, const struct usb_ctrlrequest *setup)
{
    const bool vendor = (setup->bRequestType & USB_TYPE_MASK) == USB_TYPE_VENDOR;
    uint8_t reply[2];
    const int length = vendor ? lcd2usb_request(board, (const uint8_t *)setup, reply) : 0;

    if ((length ? write(fd, reply, MIN((size_t)length, setup->wLength)) : read(fd, reply, 0)) < 0 &&
        vendor)
        warn("request 0x%02x", setup->bRequest);
}

static bool was_signalled(const sigset_t *blocked)
{
    return sigtimedwait(blocked, NULL, &(struct timespec){ 0 }) > 0;
}

int main(int argc, char **argv)
{
    char descriptors[256];
    struct usb_gadgetfs_event event;
    sigset_t press;

    if (argc != 3)
        errx(EXIT_FAILURE, "usage: lcd2usb_gadget GADGETFS_FILE BOARD_FOLDER <DESCRIPTORS");
    sigemptyset(&press);
    sigaddset(&press, SIGUSR1);
    sigprocmask(SIG_BLOCK, &press, NULL);

    struct board *board = board_attach(argv[2]);
    const ssize_t size = read(STDIN_FILENO, descriptors, sizeof descriptors);
    const int fd = open(argv[1], O_RDWR);

    if (size < 0 || fd < 0 || write(fd, descriptors, (size_t)size) != size)
        err(EXIT_FAILURE, "%s", argv[1]);
    for (;;) {
        const ssize_t length = read(fd, &event, sizeof event);

        if (length < 0 && errno != EIDRM) /* EIDRM: the host has cancelled a request */
            err(EXIT_FAILURE, "%s", argv[1]);
        board->knobs.keys |= was_signalled(&press);
        if (length == sizeof event && event.type == GADGETFS_SETUP)
            answer(fd, board, &event.u.setup);
    }
}
