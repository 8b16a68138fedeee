/* Temperatures: the main one of each monitoring chip and thermal zone. */
#ifndef CLIENTS_MACHINE_SENSORS_H
#define CLIENTS_MACHINE_SENSORS_H

#include <stdbool.h>

enum { SENSORS_MAX = 6, SENSOR_NAME_SIZE = 32 };

struct sensor {
    char chip[SENSOR_NAME_SIZE];  /* the kernel's name */
    char label[SENSOR_NAME_SIZE]; /* ours: "CPU", "NVMe", or else the kernel's */
    int celsius;
};

struct sensors {
    int count;
    struct sensor each[SENSORS_MAX]; /* the processor first */
};

bool sensors_read(struct sensors *sensors, const char *root);

#endif
