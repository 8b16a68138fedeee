/* The kernel's side of each kind of device. Calls come with the board locked. */
#ifndef TESTS_FAKE_DEVICE_H
#define TESTS_FAKE_DEVICE_H

#include <linux/gpio.h>

#include "tests/fake/board.h"

struct file;

/* Like the kernel's, these return a negative errno on failure. */
struct file_ops {
    long (*ioctl)(struct file *file, uint32_t request, void *argument);
    /* NULL: read() and write() go to the real descriptor. */
    long (*transfer)(struct file *file, bool reading, void *bytes, size_t count);
    int unplugged_error; /* 0 if the device itself stays */
};

struct file {
    const struct file_ops *ops; /* NULL if the descriptor is not one of ours */
    struct board *board;
    uint64_t now_ns; /* when the present call began; a slow one moves it on to its end */
    unsigned number; /* N in the device's name */

    uint16_t address;        /* i2c-dev */
    bool exclusive, claimed; /* ppdev */
    char label[GPIO_MAX_NAME_SIZE];
    uint8_t lines[GPIO_V2_LINES_MAX]; /* a GPIO request's */
    unsigned line_count;
    void *finished_urb; /* usbfs */
};

extern const struct file_ops i2c_dev_ops, gpio_chip_ops, ppdev_ops, usbfs_ops;

/* Makes the descriptor one of ours, until it is closed. */
struct file *file_adopt(int fd, const struct file_ops *ops);

/* The GPIO lines that this process has requested. */
uint64_t files_lines_in_use(void);

/* Diverts the devices of this process to the board. When preloaded, $FAKE_BOARD names its folder.
 */
void files_divert(struct board *board);

void ppdev_reset(struct board *board);

/* What the firmware does at power-up. */
void lcd2usb_reset(struct board *board);

void module_model_reset(struct board *board);
void module_model_write(struct board *board, uint8_t byte, bool first, uint64_t now_ns);
void led_model_write(struct board *board, uint8_t byte, bool first, uint64_t now_ns);

void expander_model_reset(struct board *board);
void expander_model_write(struct board *board, uint8_t byte, bool first, uint64_t now_ns);
uint8_t expander_model_read(struct board *board, uint64_t now_ns);

#endif
