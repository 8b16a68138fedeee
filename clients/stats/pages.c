/*
 * Each layout is pictured at 20x4 and 16x2. Labels keep to the left and figures to the right, so
 * that a figure that changes moves nothing else. No screen mixes kinds of bar, or bars and icons:
 * eight glyph slots would not do, and LCDd draws only one kind.
 */
#include "clients/stats/pages.h"

#include <string.h>

#include "clients/common/strf.h"
#include "common/cells.h"
#include "common/macros.h"

enum { WIDE = 20 };
enum { DISKS_MAX = PAGE_SCREENS_MAX, INTERFACES_MAX = 4 };
enum { HOUR_S = 60 * 60 };
enum { BIG_PAIR_CELLS = 2 * CANVAS_DIGIT_WIDTH };
enum { FIGURE_CELLS = 4 }; /* "100%", "1.2G", "48'C" */

/* The least full scale of a graph, in bytes a second, so that idle traffic looks small. */
enum { NETWORK_SCALE_MIN = 16 * 1024 };

static bool is_tall(const struct canvas *canvas)
{
    return canvas_rows(canvas) >= TALL;
}

static bool is_wide(const struct canvas *canvas)
{
    return canvas_columns(canvas) >= WIDE;
}

/* The unit, always in two cells. */
static const char *celsius(const struct canvas *canvas)
{
    return canvas_can_show(canvas, "°") ? "°C" : " C";
}

static int screens_for(int items, int per_screen)
{
    return (items + per_screen - 1) / per_screen;
}

static double fraction_of(uint64_t part, uint64_t whole)
{
    return whole ? (double)part / (double)whole : 0;
}

static struct strf strf_time(const struct tm *time)
{
    return strf("%02d:%02d", time->tm_hour, time->tm_min);
}

/* With as many decimals as fit in `cells`. */
static struct strf strf_load(double load, int cells)
{
    int decimals = cells - 2;

    while (decimals > 0 && (int)strlen(strf("%.*f", decimals, load).text) > cells)
        decimals--;
    return strf("%*.*f", cells, decimals, load);
}

/* A label in `indent` cells, a gauge, and a figure. */
static void draw_meter(struct canvas *canvas, int row0, int indent, const char *label,
                       double fraction, const char *figure)
{
    canvas_left_right(canvas, row0, strf("%.*s", (int)cells_fit(label, indent - 1), label).text,
                      figure);
    canvas_gauge(canvas, indent, row0, canvas_columns(canvas) - indent - FIGURE_CELLS - 1,
                 fraction);
}

/* Two rows: "label  used/total", and a gauge with its percentage. */
static void draw_usage(struct canvas *canvas, int row0, const char *label, uint64_t used,
                       uint64_t total, double fraction)
{
    canvas_left_right(canvas, row0, label,
                      strf("%s/%s", strf_bytes(used).text, strf_bytes(total).text).text);
    draw_meter(canvas, row0 + 1, 0, "", fraction, strf_percent(fraction).text);
}

/* From `col0` to the right edge, where the newest sample is; `row0` is the lowest row. */
static void draw_graph(struct canvas *canvas, int col0, int row0, int height,
                       const struct history *history, double scale)
{
    int width = MIN(canvas_columns(canvas) - col0, HISTORY_LENGTH);

    for (int age = 0; age < width; age++)
        canvas_vbar(canvas, canvas_columns(canvas) - 1 - age, row0, height,
                    history->samples[age] / scale);
}

/* The uptime, and the temperature or else the load. */
static void draw_overview_foot(struct canvas *canvas, const struct machine *machine)
{
    uint64_t uptime_s = machine->load.uptime_s;
    struct strf left = strf("Up %s", strf_duration(uptime_s, uptime_s < HOUR_S ? 1 : 2).text);
    struct strf right = strf_load(machine->load.averages[0], FIGURE_CELLS);
    struct strf labelled = strf("Load %s", right.text);

    if (machine->present & MACHINE_MAIN_SENSOR)
        right = strf("%d%s", machine->main_sensor.each[0].celsius, celsius(canvas));
    else if (cells_count(left.text) + cells_count(labelled.text) < canvas_columns(canvas))
        right = labelled;
    canvas_left_right(canvas, 3, left.text, right.text);
}

/*
 * kitchen        12:34    CPU ###....  45%
 * CPU #####......  45%    Mem ####...  61%
 * Mem #######....  61%
 * Up 3d 4h        48'C
 */
static void draw_overview(struct canvas *canvas, const struct machine *machine, int screen0)
{
    double busy = machine->cpu.busy.samples[0];
    double used = fraction_of(machine->memory.used, machine->memory.total);
    int top = is_tall(canvas) ? 1 : 0;

    (void)screen0;
    draw_meter(canvas, top, 4, "CPU", busy, strf_percent(busy).text);
    draw_meter(canvas, top + 1, 4, "Mem", used, strf_percent(used).text);
    if (!is_tall(canvas))
        return;
    canvas_left_right(canvas, 0, machine->host, strf_time(&machine->time).text);
    if (machine->present & MACHINE_LOAD)
        draw_overview_foot(canvas, machine);
}

/*
 * CPU  45%   peak  80%    CPU          45%
 *          .              __..:|:..__.::|:
 *      ..:|||:.     .:
 * __.:||||||||||:..:||
 */
static void draw_cpu(struct canvas *canvas, const struct machine *machine, int screen0)
{
    const struct history *busy = &machine->cpu.busy;
    int columns = canvas_columns(canvas);
    int height = canvas_rows(canvas) - 1;
    struct strf now = strf_percent(busy->samples[0]);
    struct strf peak = strf_percent(history_peak(busy, columns));

    (void)screen0;
    if (is_wide(canvas))
        canvas_left_right(canvas, 0, strf("CPU %s", now.text).text,
                          strf("peak %s", peak.text).text);
    else
        canvas_left_right(canvas, 0, "CPU", now.text);
    if (height > 0)
        draw_graph(canvas, 0, height, height, busy, 1);
}

/*
 * Memory     2.1G/7.8G    Memory 2.1G/7.8G
 * ####...........  27%    ###........  27%
 * Swap        12M/2.0G
 * ...............   1%
 */
static void draw_memory(struct canvas *canvas, const struct machine *machine, int screen0)
{
    const struct memory *memory = &machine->memory;

    (void)screen0;
    draw_usage(canvas, 0, "Memory", memory->used, memory->total,
               fraction_of(memory->used, memory->total));
    if (memory->swap_total) {
        draw_usage(canvas, 2, "Swap", memory->swap_used, memory->swap_total,
                   fraction_of(memory->swap_used, memory->swap_total));
    } else {
        canvas_left_right(canvas, 2, "Available", strf_bytes(memory->total - memory->used).text);
        canvas_left_right(canvas, 3, "Cache", strf_bytes(memory->cache).text);
    }
}

static int disks_per_screen(int rows)
{
    return MAX(rows / 2, 1);
}

static int count_disks(const struct machine *machine)
{
    return MIN(machine->disks.distinct_count, DISKS_MAX);
}

static int count_disk_screens(const struct machine *machine, int rows)
{
    return screens_for(count_disks(machine), disks_per_screen(rows));
}

/* A path that is too long is shortened to its last component. */
static const char *disk_label(const struct disk *disk, int room)
{
    const char *last = strrchr(disk->folder, '/');

    if (disk_is_root(disk))
        return "Disk /";
    return cells_count(disk->folder) <= room || !last ? disk->folder : last + 1;
}

/*
 * Disk /       12G/58G    Disk /   12G/58G
 * ###............  22%    ##.........  22%
 * /home      310G/916G
 * #####..........  36%
 */
static void draw_disks(struct canvas *canvas, const struct machine *machine, int screen0)
{
    int per_screen = disks_per_screen(canvas_rows(canvas));
    int first = screen0 * per_screen;
    int count = MIN(per_screen, count_disks(machine) - first);
    int room = canvas_columns(canvas) - 2 * (FIGURE_CELLS + 1);

    for (int i = 0; i < count; i++) {
        const struct disk *disk = &machine->disks.each[first + i];

        draw_usage(canvas, 2 * i, disk_label(disk, room), disk->used, disk->total, disk->fraction);
        if (count == 1) {
            canvas_left_right(canvas, 2, "Free", strf_bytes(disk->available).text);
            canvas_left_right(canvas, 3, "Device", basename(disk->device));
        }
    }
}

static int count_interfaces(const struct machine *machine, int rows)
{
    (void)rows;
    return MIN(machine->network.count, INTERFACES_MAX);
}

static struct strf strf_rate(const struct traffic *traffic)
{
    return strf_bytes((uint64_t)(traffic->rate.samples[0] + 0.5));
}

static void draw_traffic(struct canvas *canvas, int row0, const char *label,
                         const struct traffic *traffic)
{
    struct strf text = strf("%s %4s/s ", label, strf_rate(traffic).text);
    int col0 = (int)strlen(text.text);
    double peak = history_peak(&traffic->rate, canvas_columns(canvas) - col0);

    canvas_text(canvas, 0, row0, text.text);
    draw_graph(canvas, col0, row0, 1, &traffic->rate, MAX(peak, NETWORK_SCALE_MIN));
}

/* If both do not fit, the label is dropped and the address kept. */
static void draw_address(struct canvas *canvas, int row0, const char *label, const char *address)
{
    int spare = canvas_columns(canvas) - (int)strlen(address);

    if (spare < 0)
        canvas_scroller(canvas, 0, row0, canvas_columns(canvas), address);
    else
        canvas_left_right(canvas, row0, cells_count(label) < spare ? label : "", address);
}

/*
 * Network         eth0    eth0 192.168.1.7
 * IP       192.168.1.7    Rx 1.2M  Tx  34K
 * Rx 1.2M/s ___.:|:.:|
 * Tx  34K/s ____._.__.
 */
static void draw_network(struct canvas *canvas, const struct machine *machine, int screen0)
{
    const struct interface *interface = &machine->network.interfaces[screen0];
    const char *address = *interface->address ? interface->address : "no address";

    if (is_tall(canvas)) {
        draw_address(canvas, 0, "Network", interface->name);
        draw_address(canvas, 1, *interface->address ? "IP" : "", address);
        draw_traffic(canvas, 2, "Rx", &interface->in);
        draw_traffic(canvas, 3, "Tx", &interface->out);
        return;
    }

    const char *unit = is_wide(canvas) ? "/s" : "";
    draw_address(canvas, 0, interface->name, address);
    canvas_left_right(canvas, 1, strf("Rx %4s%s", strf_rate(&interface->in).text, unit).text,
                      strf("Tx %4s%s", strf_rate(&interface->out).text, unit).text);
}

/* A tall panel has a heading. */
static int sensors_per_screen(int rows)
{
    return rows >= TALL ? rows - 1 : rows;
}

static int count_sensor_screens(const struct machine *machine, int rows)
{
    return screens_for(machine->sensors.count, sensors_per_screen(rows));
}

static void draw_big_pair(struct canvas *canvas, int col0, int number)
{
    canvas_big_digit(canvas, col0, number / 10);
    canvas_big_digit(canvas, col0 + CANVAS_DIGIT_WIDTH, number % 10);
}

static void draw_lone_sensor(struct canvas *canvas, const struct sensor *sensor)
{
    int unit_col0 = canvas_columns(canvas) - cells_count(celsius(canvas));
    int digits_col0 = unit_col0 - BIG_PAIR_CELLS;
    int length = (int)cells_fit(sensor->label, digits_col0 - 1);

    canvas_text(canvas, 0, 0, strf("%.*s", length, sensor->label).text);
    canvas_text(canvas, 0, 1, "temp.");
    draw_big_pair(canvas, digits_col0, sensor->celsius);
    canvas_text(canvas, unit_col0, 0, celsius(canvas));
}

/*
 * Temperatures            CPU   ##... 48'C
 * CPU   ####..... 48'C    NVMe  ##... 39'C
 * NVMe  ###...... 39'C
 * Board ##....... 28'C
 */
static void draw_sensors(struct canvas *canvas, const struct machine *machine, int screen0)
{
    const struct sensors *sensors = &machine->sensors;
    int rows = canvas_rows(canvas);
    int per_screen = sensors_per_screen(rows);
    int first = screen0 * per_screen;
    bool has_two_digits = sensors->each[0].celsius >= 10 && sensors->each[0].celsius <= 99;

    if (sensors->count == 1 && rows > 1 && has_two_digits) {
        draw_lone_sensor(canvas, sensors->each);
        return;
    }
    if (is_tall(canvas))
        canvas_text(canvas, 0, 0, "Temperatures");
    for (int i = 0; i < MIN(per_screen, sensors->count - first); i++) {
        const struct sensor *sensor = &sensors->each[first + i];

        draw_meter(canvas, rows - per_screen + i, 6, sensor->label, sensor->celsius / 100.0,
                   strf("%d%s", sensor->celsius, celsius(canvas)).text);
    }
}

/*
 *         1m   5m  15m    Load 0.4 0.3 0.3
 * Load  0.42 0.35 0.30    Up     3d 4h 12m
 * Running        2/345
 * Uptime     3d 4h 12m
 */
static void draw_load(struct canvas *canvas, const struct machine *machine, int screen0)
{
    const struct load *load = &machine->load;
    int cells = is_wide(canvas) ? 4 : 3;
    int top = is_tall(canvas) ? 1 : 0;
    struct strf uptime = strf_duration(load->uptime_s, load->uptime_s < 24 * HOUR_S ? 2 : 3);

    (void)screen0;
    canvas_left_right(canvas, top, "Load",
                      strf("%s %s %s", strf_load(load->averages[0], cells).text,
                           strf_load(load->averages[1], cells).text,
                           strf_load(load->averages[2], cells).text)
                          .text);
    canvas_left_right(canvas, is_tall(canvas) ? 3 : 1, is_wide(canvas) ? "Uptime" : "Up",
                      uptime.text);
    if (is_tall(canvas)) {
        canvas_left_right(canvas, 0, "", strf("1m %*s %*s", cells, "5m", cells, "15m").text);
        canvas_left_right(canvas, 2, "Running", strf("%d/%d", load->running, load->tasks).text);
    }
}

/* Hours and minutes in big digits, and the date beside them if there is room. */
static void draw_clock(struct canvas *canvas, const struct machine *machine, int screen0)
{
    enum { TIME_CELLS = 2 * BIG_PAIR_CELLS + 1, DATE_CELLS = 7 };
    const struct tm *time = &machine->time;
    int spare = canvas_columns(canvas) - TIME_CELLS;
    bool dated = spare >= DATE_CELLS;
    int col0 = (dated ? spare - DATE_CELLS : spare) / 2;
    char date[32];
    char *lines = date;

    (void)screen0;
    if (canvas_rows(canvas) < 2 || spare < 0) {
        strftime(date, sizeof date, "%a %e %b", time);
        canvas_left_right(canvas, 0, date, strf_time(time).text);
        return;
    }
    draw_big_pair(canvas, col0, time->tm_hour);
    canvas_big_digit(canvas, col0 + BIG_PAIR_CELLS, CANVAS_COLON);
    draw_big_pair(canvas, col0 + BIG_PAIR_CELLS + 1, time->tm_min);

    strftime(date, sizeof date, is_tall(canvas) ? "%a\n%e\n%b\n%Y" : "%a\n%e %b", time);
    for (int row0 = 0; dated && lines; row0++)
        canvas_text(canvas, col0 + TIME_CELLS, row0,
                    strf("%*s", DATE_CELLS, strsep(&lines, "\n")).text);
}

const struct stats_page pages[PAGE_COUNT] = {
    { "overview", "host, time, processor, memory and uptime", MACHINE_CPU | MACHINE_MEMORY,
      MACHINE_HOST | MACHINE_LOAD | MACHINE_MAIN_SENSOR, .draw = draw_overview },
    { "cpu", "processor use, with a graph", MACHINE_CPU, .graph_rows = 2, .draw = draw_cpu },
    { "memory", "memory and swap", MACHINE_MEMORY, .draw = draw_memory },
    { "disks", "how full the file systems are", MACHINE_DISKS, .count_screens = count_disk_screens,
      .draw = draw_disks },
    { "network", "each interface's address and rates", MACHINE_NETWORK, .graph_rows = TALL,
      .count_screens = count_interfaces, .draw = draw_network },
    { "temperatures", "processor, drives and board", MACHINE_SENSORS,
      .count_screens = count_sensor_screens, .draw = draw_sensors },
    { "load", "load averages, tasks and uptime", MACHINE_LOAD, .draw = draw_load },
    { "clock", "a big clock", .draw = draw_clock },
};

int page_screens(const struct stats_page *page, const struct machine *machine, int rows)
{
    if (page->needs & ~machine->present)
        return 0;
    return page->count_screens ? page->count_screens(machine, rows) : 1;
}
