"""What a guest's kernel and QEMU traced, as arguments for FakeBoard's replay methods."""

import re

DATA, STATUS, CONTROL = range(3)  # a parallel port's registers
CONTROL_PINS, CONTROL_INVERTED, CONTROL_AT_CLAIM = (1, 14, 16, 17), 0x0B, 0x0C
MARK = (STATUS, ord("."))


def read_sections(path):
    """The text under each line "== NAME", by name."""
    parts = re.split(r"^== (.*)\n", path.read_text(errors="replace"), flags=re.M)
    return dict(zip(parts[1::2], parts[2::2]))


def nanoseconds(seconds):
    return int(seconds.replace(".", "")) * 1000


def gpio_changes(trace, base):
    """The time, the levels and the outputs after each event on the chip that starts at `base`."""
    levels = outputs = 0
    for stamp, number, what, value in re.findall(
            r" ([\d.]+): gpio_\w+: (\d+) +(set|in|out) \(?(\d)", trace):
        bit = 1 << int(number) - base
        if what == "set":
            levels = levels & ~bit | bit * int(value)
        else:
            outputs = outputs & ~bit | bit * (what == "out")
        yield nanoseconds(stamp), levels, outputs


def smbus_messages(trace, address):
    """The time and the bytes of each write to the address."""
    for stamp, command, kind, data in re.findall(
            rf" ([\d.]+): smbus_write: .* a={address:03x} .* c=(\w+) (\w+) l=\d+ \[(.*)\]", trace):
        payload = bytes.fromhex(data.replace("-", " "))
        if kind == "I2C_BLOCK_DATA":  # the trace has its count, which the wire does not
            payload = payload[1:]
        yield nanoseconds(stamp), bytes([int(command, 16)]) + payload


def parport_runs(qemu_log):
    """The writes (time, register, value) between each pair of the guest's marks."""
    runs = [[]]
    for stamp, register, value in re.findall(r"@([\d.]+):.* addr (\w+) val (\w+)", qemu_log):
        write = int(register, 16), int(value, 16)
        if write == MARK:
            runs.append([])
        else:
            runs[-1].append((nanoseconds(stamp), *write))
    return runs[1::2]


def parport_changes(writes):
    """As gpio_changes(), with a bit for each DB25 pin, from where the kernel's claim left off."""
    registers = {DATA: 0, CONTROL: CONTROL_AT_CLAIM}
    for stamp, register, value in writes:
        value &= 0x0F if register == CONTROL else 0xFF  # the other bits have no pin
        if registers[register] == value:
            continue
        registers[register] = value
        control = registers[CONTROL] ^ CONTROL_INVERTED
        levels = sum((control >> bit & 1) << pin for bit, pin in enumerate(CONTROL_PINS))
        yield stamp, levels | registers[DATA] << 2, -1


def i2c_messages(writes, address):
    """As smbus_messages(), from SCL and SDA on data bits 0 and 1 of a parallel port.

    The kernel's own trace of plain I2C would not do, since it stops at 64 bytes a message.
    """
    bits, scl, sda, start = "", 1, 1, 0
    for stamp, register, value in writes:
        if register != DATA:
            continue
        if value & 1 and not scl:
            bits += str(sda)
        elif scl and value >> 1 & 1 != sda:  # a start or a stop
            message = bytes(int(bits[i:i + 8], 2) for i in range(0, len(bits) - 8, 9))
            if message[:1] == bytes([address << 1]):
                yield start, message[1:]
            bits, start = "", stamp
        scl, sda = value & 1, value >> 1 & 1
