#include "clients/run/backpack.h"

#include <err.h>
#include <stdlib.h>

#include "clients/common/log.h"

enum { STEP_NS = 20 * NS_PER_MS }; /* longer than any instruction, and than power-up */
enum { TRANSFERS_AT_ONCE = 64 };

struct datagram {
    struct channel_name sender;
    struct ucred credentials;
    size_t length;
    uint8_t bytes[CHANNEL_DATAGRAM_MAX];
};

static unsigned signals_at_panel(const struct backpack *backpack)
{
    const struct port port = expander_chip_port(&backpack->expander);

    return port_signals(&port, &backpack->map);
}

void backpack_open(struct backpack *backpack, enum expander_kind expander,
                   const struct pin_map *map, struct pacer *pacer)
{
    const struct emulator_module module = { .two_chips = map->pins[SIGNAL_E2].wired };

    *backpack = (struct backpack){
        .fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0),
        .name = channel_new_name("lcdmux-run/backpack-", (unsigned)getpid()),
        .user = getuid(),
        .other_user = getuid(),
        .map = *map,
        .pacer = pacer,
    };
    if (backpack->fd < 0 ||
        setsockopt(backpack->fd, SOL_SOCKET, SO_PASSCRED, &(int){ 1 }, sizeof(int)) < 0 ||
        bind(backpack->fd, (struct sockaddr *)&backpack->name.address, backpack->name.size) < 0)
        err(EXIT_FAILURE, "cannot make a socket for the emulated backpack");
    expander_chip_reset(&backpack->expander, expander);
    emulator_init(&backpack->emulator, &module, signals_at_panel(backpack), 0);
}

static void write_bytes(struct backpack *backpack, const uint8_t *bytes, size_t count)
{
    const uint64_t now_ms = monotonic_ms();
    struct emulator *emulator = &backpack->emulator;

    backpack->bytes_written += count;
    for (size_t i = 0; i < count; i++) {
        const struct emulator before = *emulator;

        expander_chip_write(&backpack->expander, bytes[i], i == 0);
        backpack->emulator_ns += STEP_NS;
        emulator_drive(emulator, signals_at_panel(backpack), false, backpack->emulator_ns);
        for (int index = 0; index < EMULATOR_CHIPS; index++)
            backpack->initialised |=
                emulator->chips[index].display_on && !emulator->chips[index].eight_bit;
        pacer_observe(backpack->pacer, &before, emulator, now_ms);
    }
}

static void read_bytes(struct backpack *backpack, uint8_t *bytes, size_t count)
{
    const struct port port = expander_chip_port(&backpack->expander);
    const uint8_t data = emulator_sense(&backpack->emulator, backpack->emulator_ns);

    for (size_t i = 0; i < count; i++)
        bytes[i] = expander_chip_read(&backpack->expander, port_sense(&port, &backpack->map, data));
}

/* Anyone can send to an abstract socket. Another user is let in only from the command's session. */
static bool is_allowed(struct backpack *backpack, const struct ucred *sender)
{
    if (sender->uid == backpack->user || sender->uid == backpack->other_user)
        return true;
    if (sender->pid && getsid(sender->pid) == getsid(0)) {
        backpack->other_user = sender->uid;
        return true;
    }
    if (!backpack->refusal_logged)
        log_line("ignoring user %u in another session; change users before lcdmux-run",
                 (unsigned)sender->uid);
    backpack->refusal_logged = true;
    return false;
}

static bool receive(const struct backpack *backpack, struct datagram *datagram)
{
    union {
        struct cmsghdr header;
        char room[CMSG_SPACE(sizeof(struct ucred))];
    } control;
    struct msghdr message = {
        .msg_name = &datagram->sender.address,
        .msg_namelen = sizeof datagram->sender.address,
        .msg_iov = &(struct iovec){ datagram->bytes, sizeof datagram->bytes },
        .msg_iovlen = 1,
        .msg_control = &control,
        .msg_controllen = sizeof control,
    };

    memset(&datagram->sender.address, 0, sizeof datagram->sender.address);

    ssize_t length = recvmsg(backpack->fd, &message, 0);

    if (length < 0 || !CMSG_FIRSTHDR(&message))
        return false;
    memcpy(&datagram->credentials, CMSG_DATA(&control.header), sizeof datagram->credentials);
    datagram->sender.size = message.msg_namelen;
    datagram->length = (size_t)length;
    return true;
}

static void answer(struct backpack *backpack, struct datagram *request, bool allowed)
{
    uint16_t count = 0;

    if (allowed && request->length >= sizeof count) {
        memcpy(&count, request->bytes, sizeof count);
        write_bytes(backpack, request->bytes + sizeof count, request->length - sizeof count);
        read_bytes(backpack, request->bytes, count);
        backpack->addressed |= count > 0;
    }
    sendto(backpack->fd, request->bytes, count, 0, (struct sockaddr *)&request->sender.address,
           request->sender.size);
}

bool backpack_serve(struct backpack *backpack)
{
    struct datagram datagram;

    for (int i = 0; i < TRANSFERS_AT_ONCE; i++) {
        if (!receive(backpack, &datagram))
            return false;

        const bool allowed = is_allowed(backpack, &datagram.credentials);

        if (!channel_descriptor_suffix(&datagram.sender.address)) {
            answer(backpack, &datagram, allowed);
        } else if (allowed) {
            write_bytes(backpack, datagram.bytes, datagram.length);
            backpack->addressed = true;
        }
    }
    return true;
}

void backpack_close(struct backpack *backpack)
{
    /* A child that the command has left behind could otherwise keep the queue full for ever. */
    shutdown(backpack->fd, SHUT_RD);
    while (backpack_serve(backpack))
        continue;
    close(backpack->fd);
}
