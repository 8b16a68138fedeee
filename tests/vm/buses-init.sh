#!/bin/busybox sh
# shellcheck shell=dash
# The init script of the guest that test_kernel.py boots. It runs the cases in /cases, and sends
# the results of each to the second serial port, in sections headed "== CASE PART".
/bin/busybox --install -s /bin
export PATH=/bin
mkdir -p /dev /proc /sys /tmp
mount -t devtmpfs dev /dev
mount -t proc proc /proc
mount -t sysfs sys /sys
ip link set lo up
stty -F /dev/ttyS1 raw
exec 3>/dev/ttyS1

load() {
    local module="$1"
    shift
    insmod "/modules/$module.ko" "$@"
}

for module in configfs irq_sim gpio-sim i2c-dev i2c-smbus i2c-algo-bit parport parport_pc ppdev; do
    load $module
done
for module in usb-common usbcore udc-core gadgetfs; do
    load $module
done
load dummy_hcd is_high_speed=0
mkdir /dev/gadget && mount -t gadgetfs gadget /dev/gadget
# Adapters are numbered in this order.
load i2c-stub chip_addr=0x27,0x48
load i2c-piix4
# This one clocks its bits out through the second parallel port, where every byte is acknowledged.
load i2c-parport type=1 parport="$(grep -l ^632 /proc/sys/dev/parport/*/base-addr | tr -cd 0-9)"

mount -t configfs config /sys/kernel/config
sim=/sys/kernel/config/gpio-sim/header
mkdir -p $sim/bank0
echo 28 >$sim/bank0/num_lines
printf pinctrl-rp1 >$sim/bank0/label
echo 1 >$sim/live
sim_lines=/sys/devices/platform/$(cat $sim/dev_name)/$(cat $sim/bank0/chip_name)

tracing=/sys/kernel/tracing
mount -t tracefs trace $tracing
echo mono >$tracing/trace_clock
echo 8192 >$tracing/buffer_size_kb
for events in gpio smbus; do
    echo 1 >$tracing/events/$events/enable
done

# section NAME COMMAND...
section() {
    echo "== $1" >&3
    shift
    "$@" >&3 2>&1
}

# eventually COMMAND...
eventually() {
    for _ in $(seq 200); do
        "$@" && return
        usleep 50000
    done
}

# QEMU logs a write to the parallel port's status register, which otherwise does nothing.
mark_qemu_log() {
    printf . | dd of=/dev/port bs=1 seek=$((0x379)) 2>/dev/null
}

# start SETTING...: the daemon, and a client that sends /page and stays
start() {
    local flags=
    for setting; do
        flags="$flags -o \"$setting\""
    done
    eval "lcdmuxd -f -c /lcdmuxd.conf $flags >/tmp/log 2>&1 &"
    daemon=$!
    eventually ask status >/dev/null
    rm -f /tmp/client && mkfifo /tmp/client
    nc 127.0.0.1 13666 </tmp/client >/tmp/replies &
    client=$!
    exec 4>/tmp/client
    cat /page >&4
}

stop() {
    kill "$daemon"
    exec 4>&-
    wait "$daemon" "$client"
}

ask() {
    echo "$1" | nc 127.0.0.1 13666 2>/dev/null
}

# shellcheck disable=SC2317 # called through eventually
drawn() {
    ask screenshot | grep -q "${1:-real kernel}"
}

# draw CASE SETTING...
draw() {
    local name="$1"
    shift
    echo >$tracing/trace
    echo 1 >$tracing/tracing_on
    mark_qemu_log
    start "$@"
    eventually drawn
    mark_qemu_log
    echo 0 >$tracing/tracing_on
    stop
    section "$name log" cat /tmp/log
    section "$name trace" cat $tracing/trace
}

# refuse CASE WORDS SETTING...: waits for the words in the log
refuse() {
    local name="$1" words="$2"
    shift 2
    start "$@"
    eventually grep -q "$words" /tmp/log
    stop
    section "$name log" cat /tmp/log
}

# run_script CASE SETTING...: the daemon has the real 0x27, and a script reaches that bus by a link
run_script() {
    local name="$1"
    shift
    i2cset -y 0 0x48 5 21
    ln -s i2c-0 /dev/lcd
    echo >$tracing/trace
    echo 1 >$tracing/tracing_on
    start "$@"
    section "$name output" lcdmux-run -s 127.0.0.1 -p foreground thermometer /dev/lcd
    eventually drawn Sensor
    echo 0 >$tracing/tracing_on
    section "$name scan" lcdmux-run -s 127.0.0.1 -a 0x26 /usr/sbin/i2cdetect -y 0
    section "$name static" lcdmux-run -s 127.0.0.1 busybox i2cget -y 0 0x48 5
    stop
    section "$name trace" cat $tracing/trace
}

# press CASE LINE SETTING...
press() {
    local name="$1" line="$2"
    shift 2
    start "$@"
    eventually drawn
    echo pull-down >"$sim_lines/sim_gpio$line/pull"
    eventually grep -q '^key ' /tmp/replies
    stop
    section "$name replies" cat /tmp/replies
}

# plug BOARD: an LCD2USB appears, with the panel that /boards/BOARD holds
plug() {
    rm -rf /tmp/board && mkdir /tmp/board && cp "/boards/$1" /tmp/board/state
    lcd2usb_gadget /dev/gadget/dummy_udc /tmp/board </boards/descriptors &
    gadget=$!
    eventually test -e /sys/bus/usb/devices/1-1:1.0
}

unplug() {
    kill "$gadget"
    eventually test ! -e /sys/bus/usb/devices/1-1
}

# save_board CASE WORD: waits for the word to reach the panel's RAM, and for the rest to follow
save_board() {
    eventually grep -qs "$2" /tmp/board/state
    sleep 1
    section "$1 board" base64 /tmp/board/state
}

# lcd4linux_draws BOARD: meanwhile the daemon must leave the adapter alone
lcd4linux_draws() {
    plug "$1"
    lcd4linux -F -q -v -f "/boards/$1.conf" >/tmp/lcd4linux.log 2>&1 &
    local other=$!
    save_board "lcd4linux-$1" kernel
    start panel.bus=lcd2usb
    eventually grep -q 'another program' /tmp/log
    stop
    kill -9 $other
    unplug
    section "lcd4linux-$1 log" cat /tmp/lcd4linux.log /tmp/log
}

# lcdmuxd_draws BOARD SETTING...: the adapter comes after the start, and then a second time
lcdmuxd_draws() {
    local board="$1"
    shift
    start panel.bus=lcd2usb "panel.size=$board" panel.keypad=yes "$@"
    plug "$board"
    save_board "lcd2usb-$board" kernel
    section "lcd2usb-$board detect" lcdmuxd --detect
    unplug
    plug "$board"
    save_board "lcd2usb-$board-replugged" kernel
    kill -USR1 "$gadget"
    eventually grep -q '^key ' /tmp/replies
    stop
    unplug
    section "lcd2usb-$board log" cat /tmp/log /tmp/replies
}

section "gpio base" cat /sys/class/gpio/gpiochip*/base
section "detect output" lcdmuxd --detect
# shellcheck source=/dev/null
. /cases
section "guest end" true
exec 3>&-
poweroff -f
