#include "clients/screens/sources/kinds.h"

#include "clients/screens/sources/source.h"

const struct source_type *const source_types[] = {
    &source_file.type,   &source_command.type,
    &source_stream.type, &source_url.type,
    &source_topic.type,  &source_time.type,
    &source_sys.type,    &source_sensors.type,
    &source_mpd.type,    NULL,
};
