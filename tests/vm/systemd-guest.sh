#!/bin/sh
# Runs in the systemd guest, and treats the package as its owner would. What comes of each step goes
# to the second serial port, in sections headed "== NAME".
config=/etc/lcdmux/lcdmuxd.conf
socket=unix:/run/lcdmux/lcdmuxd.sock
tracing=/sys/kernel/tracing
led=/sys/class/leds/lcd
gpio_pins='rs=7 rw=11 e=8 backlight=17 d4=25 d5=24 d6=23 d7=18'

# section NAME COMMAND...
section() {
    echo "== $1" >&3
    shift
    "$@" 2>&1 | cat >&3 # no terminal, so no colours
}

# eventually COMMAND...
eventually() {
    deadline=$(($(date +%s) + 60))
    until "$@"; do
        [ "$(date +%s)" -le $deadline ] || { echo "gave up waiting for: $*" && return; }
        sleep 0.5
    done
}

property() {
    systemctl show --value -p "$1" lcdmuxd
}

# has PROPERTY PATTERN
has() {
    property "$1" | grep -q "$2"
}

state() {
    systemctl show -p ActiveState,MainPID,NRestarts,StatusText lcdmuxd
}

shows() {
    lcdmuxctl screenshot | grep -q "$1"
}

# as USER COMMAND...: prints only whether it worked
as() {
    user=$1
    shift
    setpriv --reuid "$user" --regid "$(id -g "$user")" --init-groups "$@" >/dev/null 2>&1 &&
        echo yes || echo no
}

as_daemon() {
    setpriv --reuid lcdmux --regid lcdmux --init-groups "$@"
}

# configure PANEL_SETTING...
configure() {
    printf '%s\n' '[server]' 'heartbeat = off' '[panel]' 'repair_interval = 0' "$@" >$config
    systemctl reload lcdmuxd
}

# draw TEXT PANEL_SETTING...: starts a trace, and moves the running daemon to that panel
draw() {
    text=$1
    shift
    configure
    echo >$tracing/trace
    configure 'read_back = no' "$@"
    lcdmuxctl say --id test --for 0 "$text"
    eventually shows "$text"
    section "$text state" state
    section "$text trace" cat $tracing/trace
}

# add_gpio_chip LABEL
add_gpio_chip() {
    bank=/sys/kernel/config/gpio-sim/$1/bank0
    mkdir -p "$bank" && echo 28 >"$bank/num_lines" && printf %s "$1" >"$bank/label"
    echo 1 >"$bank/../live"
}

# The LED lasts while descriptor 4 is open. The record is a name of 64 bytes, and the top level.
add_led() {
    exec 4<>/dev/uleds
    { printf lcd && head -c 61 /dev/zero && printf '\310\0\0\0'; } |
        dd bs=68 iflag=fullblock status=none >&4
}

# The group and the rule are as on Raspberry Pi OS. There is no i2c group yet.
prepare() {
    groupadd --system gpio && useradd -G gpio pi
    echo 'SUBSYSTEM=="gpio", GROUP="gpio", MODE="0660"' >/etc/udev/rules.d/99-com.rules
    udevadm control --reload
    add_gpio_chip header
    add_led
    udevadm settle
    section "gpio base" cat /sys/class/gpio/gpiochip*/base
    echo mono >$tracing/trace_clock
    echo 4096 >$tracing/buffer_size_kb
    echo 1 | tee $tracing/events/gpio/enable $tracing/events/smbus/enable >/dev/null
}

install() {
    section "install" dpkg -i /test/lcdmux_*.deb /test/liblcdmux-dev_*.deb /test/liblcdmux0_*.deb
    udevadm settle
    section "install state" state
    section "install units" systemctl is-enabled lcdmuxd.service lcdmuxd.socket lcdmux-stats.service
    section "install trace" grep -v '^#' $tracing/trace
    section "install verify" systemd-analyze verify lcdmuxd.service lcdmuxd.socket \
        lcdmux-stats.service --man=no
    section "pi opens gpio" as pi test -w /dev/gpiochip0
    section "process" cat "/proc/$(property MainPID)/status"
    section "writable folders" nsenter -m -t "$(property MainPID)" \
        setpriv --reuid lcdmux --regid lcdmux --init-groups find /dev /run -type d -writable
    section "exposure" systemd-analyze security lcdmuxd
}

start_by_socket() {
    systemctl stop lcdmuxd
    section "stranger connects" as pi lcdmuxctl -s $socket status
    section "before the client" state
    usermod -aG lcdmux pi
    # On a busy host, the start takes longer than this client waits.
    as pi lcdmuxctl -s $socket status >/dev/null
    eventually has ActiveState '^active'
    section "after the client" state
    section "member connects" as pi lcdmuxctl -s $socket key Up
}

# The guest has no /etc/hosts, so this also shows that "localhost" needs none.
show_statistics() {
    systemctl start lcdmux-stats
    eventually shows CPU
    section "statistics" lcdmuxctl screenshot
    systemctl stop lcdmux-stats
    section "statistics result" systemctl show --value -p Result lcdmux-stats
}

# from_the_panel NAME COMMAND: presses a key whose action that is, and records its exit status
from_the_panel() {
    result=/var/lib/lcdmux-screens/$1
    printf '%s\n' '[screen test]' "|$1|" "on F1 = $2; echo \$? >\$STATE_DIRECTORY/$1" \
        >/etc/lcdmux/screens/a.conf
    eventually shows "$1"
    lcdmuxctl key F1
    eventually test -s "$result"
    section "$1" cat "$result"
}

# The two targets are replaced by ones that stop nothing, so the guest lives on.
reboot_from_the_panel() {
    for target in reboot poweroff; do
        printf '[Unit]\nDefaultDependencies=no\n' >/run/systemd/system/$target.target
    done
    systemctl daemon-reload
    from_the_panel reboot-no-rule 'systemctl reboot'
    section "targets without rule" systemctl is-active reboot.target poweroff.target
    cp /usr/share/doc/lcdmux/examples/50-lcdmux-power.rules /etc/polkit-1/rules.d
    systemctl restart polkit
    section "other user reboots" as pi systemctl reboot
    from_the_panel stop-with-rule 'systemctl stop lcdmuxd'
    for target in reboot poweroff; do
        from_the_panel $target-with-rule "systemctl $target"
        eventually systemctl -q is-active $target.target
    done
    section "targets with rule" systemctl is-active reboot.target poweroff.target
    systemctl stop reboot.target poweroff.target
    rm /run/systemd/system/reboot.target /run/systemd/system/poweroff.target \
        /etc/polkit-1/rules.d/50-lcdmux-power.rules /etc/lcdmux/screens/a.conf
}

show_own_screens() {
    folder=/etc/lcdmux/screens
    section "screens install" dpkg -i /test/lcdmux-screens_*.deb
    section "screens verify" systemd-analyze verify lcdmux-screens.service --man=no
    echo hidden | command install -m 640 -g lcdmux-screens /dev/stdin $folder/secret
    printf '%s\n' '[source user]' 'command = id -un' '[source secret]' 'file = secret' \
        '[source write]' 'command = touch /run/lock/x 2>/dev/null && echo wrote || echo refused' \
        '[screen test]' '|{user}|' '|{secret} {write}|' '|{sys.memory:###}% {time}|' >$folder/a.conf
    eventually shows 'hidden [wr]'
    eventually shows '[0-9]% '
    section "screens" lcdmuxctl screenshot
    rm $folder/a.conf $folder/secret
    cp /usr/share/doc/lcdmux/examples/screens/server.conf $folder
    eventually shows CPU
    section "screens example" lcdmuxctl screenshot
    rm $folder/server.conf
    reboot_from_the_panel
    systemctl stop lcdmux-screens
    section "screens result" systemctl show --value -p Result lcdmux-screens
    section "daemon depends" dpkg-query -W -f "\${Depends}\n" lcdmux
}

# pulses FLAGS NIBBLE...: the bytes that clock those into a common backpack
pulses() {
    flags=$1
    shift
    for nibble; do
        printf '%d %d ' $((0x${nibble}0 | flags | 4)) $((0x${nibble}0 | flags))
    done
}

# i2ctransfer stands for a script that owns a backpack, on a bus that does not exist.
run_a_backpack_script() {
    # shellcheck disable=SC2046 # a list of bytes
    set -- $(pulses 8 3 3 3 2 2 8 0 c 0 1) $(pulses 9 4 c 4 3 4 4 3 f)
    section "script runs" as pi lcdmux-run --id script i2ctransfer -y 9 "w$#@0x27" "$@"
    eventually shows 'LCD?'
    section "script picture" lcdmuxctl screenshot
    lcdmuxctl row --id script --clear
}

use_devices() {
    chmod 666 /dev/uinput
    configure 'bus = i2c' 'device = /dev/uinput'
    eventually has StatusText uinput
    section "foreign device" state
    section "errors" journalctl -o cat -p err..err _SYSTEMD_UNIT=lcdmuxd.service

    configure 'bus = parport' 'wiring = winamp' '[keys]' 'input_device = /dev/input/event0'
    eventually has StatusText 'Panel OK'
    section "groups" id -nG lcdmux
    section "open devices" ls -l "/proc/$(property MainPID)/fd"

    draw gpio 'bus = gpio' 'device = /dev/gpiochip0' "pins = $gpio_pins"
    draw i2c 'bus = i2c' 'device = /dev/i2c-0'
}

reload_badly() {
    echo 'size = huge' >>$config
    section "bad reload" as root systemctl reload lcdmuxd
    section "bad reload state" state
    sed -i '$d' $config
}

stop() {
    systemctl stop lcdmuxd
    section "goodbye trace" cat $tracing/trace
    section "stop result" property Result
}

# strace holds up the panel thread's next call to the device; the event loop runs on.
wedge_the_panel() {
    mkdir /etc/systemd/system/lcdmuxd.service.d
    printf '[Service]\nWatchdogSec=9\n' >/etc/systemd/system/lcdmuxd.service.d/quick.conf
    systemctl daemon-reload && systemctl start lcdmuxd
    sleep 12
    section "fed watchdog" state
    pid=$(property MainPID)
    thread=$(find "/proc/$pid/task" -mindepth 1 -maxdepth 1 ! -name "$pid" -printf %f)
    strace -q -o /dev/null -e inject=ioctl:delay_enter=20s -p "$thread" &
    eventually grep -q "TracerPid:.$!" "/proc/$thread/status"
    section "served while stuck" as root lcdmuxctl say stuck
    eventually has NRestarts 1
    eventually has ActiveState '^active'
    eventually has StatusText 'Panel OK'
    section "starved watchdog" state
    section "watchdog log" journalctl -o cat -u lcdmuxd
    rm -r /etc/systemd/system/lcdmuxd.service.d
}

# configure_hall PANEL_SETTING...
configure_hall() {
    printf '%s\n' '[panel]' "$@" >/etc/lcdmux/hall.conf
    systemctl reload-or-restart lcdmuxd@hall
}

hall_state() {
    systemctl show -p ActiveState,MainPID,StatusText lcdmuxd@hall
}

# record_pwm NAME CHANNEL: this chip reads as enabled from the start, so wait for a duty cycle
record_pwm() {
    channel=/sys/class/pwm/pwmchip0/pwm$2
    eventually grep -qs '^[1-9]' "$channel/duty_cycle"
    section "$1" cat "$channel/period" "$channel/duty_cycle"
}

# The LED was there before the package; the PWM chip comes after it.
run_a_second_panel() {
    serial='bus = serial
wiring = lcdserializer
device = /dev/ttyS2
brightness = 25'
    systemctl enable lcdmuxd@hall
    configure_hall "$serial" 'dimmer = led:lcd'
    lcdmuxctl -s @hall say --for 0 Welcome
    eventually sh -c 'lcdmuxctl -s @hall screenshot | grep -q Welcome'
    section "hall state" hall_state
    section "first panel state" state
    section "first panel picture" lcdmuxctl screenshot
    section "hall exposure" systemd-analyze security lcdmuxd@hall
    section "hall led" cat $led/brightness

    echo pca9685 0x40 >/sys/bus/i2c/devices/i2c-0/new_device
    udevadm settle
    configure_hall "$serial" 'dimmer = pwm:0-0040:3'
    record_pwm "hall pwm" 3
    section "writable in /sys" as_daemon find /sys/devices -type f -writable -printf '%f\n'

    mkdir /run/systemd/system/lcdmux-stats.service.d
    printf '[Service]\nEnvironment=LCDMUX_SERVER=@hall\nSupplementaryGroups=lcdmux\n' \
        >/run/systemd/system/lcdmux-stats.service.d/hall.conf
    systemctl daemon-reload && systemctl start lcdmux-stats
    eventually sh -c 'lcdmuxctl -s @hall status | grep -q lcdmux-stats'
    section "hall clients" lcdmuxctl -s @hall status
    systemctl stop lcdmux-stats
    rm -r /run/systemd/system/lcdmux-stats.service.d
}

# The adapter is plugged in while the daemon runs.
use_lcd2usb() {
    configure_hall 'bus = lcd2usb'
    lcdmuxctl -s @hall say --for 0 Plugged
    mkdir /dev/gadget && mount -t gadgetfs gadget /dev/gadget
    /test/lcd2usb_gadget /dev/gadget/dummy_udc /test </test/descriptors &
    gadget=$!
    eventually grep -q Plugged /test/state
    section "lcd2usb panel" grep -ao Plugged /test/state
    section "lcd2usb state" hall_state
    section "writable on usb" as_daemon find /dev/bus/usb -type c -writable
    # No later step needs the adapter, and its emulation takes processor time.
    configure_hall "$serial"
    kill $gadget
}

upgrade() {
    section "edited" cat $config
    section "upgrade" dpkg -i --force-confdef /test/later.deb
    eventually has StatusText 'Panel OK'
    section "upgrade config" cat $config
    section "upgrade state" state
    eventually sh -c 'systemctl show -p StatusText lcdmuxd@hall | grep -q "Panel OK"'
    section "upgrade hall state" hall_state
    section "upgrade statistics" systemctl is-active lcdmux-stats
}

# start_as_nobody SETTING...: as an init script would
start_as_nobody() {
    printf '%s\n' '[server]' 'foreground = no' 'user = nobody' 'syslog = yes' 'log_level = info' \
        'heartbeat = off' '[panel]' 'repair_interval = 0' "$@" >/run/nobody.conf
    prlimit --nofile=256 lcdmuxd -c /run/nobody.conf
}

# stop_nobody NAME: once the panel works, records what the daemon has open
stop_nobody() {
    eventually sh -c 'lcdmuxctl status --json | grep -q "health.:.ok"'
    section "$1 status" lcdmuxctl status --json
    pid=$(cut -d ' ' -f 6 "/proc/$(pidof -s lcdmuxd)/stat") # the session's leader, not the broker
    section "$1 limits" cat "/proc/$pid/limits"
    section "$1 devices" find "/proc/$pid/fd" -lname '/dev/*' -printf '%M %l\n'
    kill "$pid"
    eventually sh -c '! pidof -q lcdmuxd'
}

# The user nobody may open none of these devices, so all come from the broker.
run_without_the_unit() {
    systemctl stop lcdmuxd.socket lcdmuxd lcdmuxd@hall.socket lcdmuxd@hall
    chmod 600 /dev/gpiochip0
    echo >$tracing/trace
    start_as_nobody 'bus = gpio' 'device = /dev/gpiochip0' "pins = $gpio_pins" \
        '[keys]' "input_device = $(cat /sys/class/input/event0/device/name)"
    lcdmuxctl say --for 0 nobody
    eventually shows nobody
    section "nobody trace" cat $tracing/trace
    section "syslog" journalctl -o cat _TRANSPORT=syslog SYSLOG_FACILITY=3 -t lcdmuxd
    stop_nobody "nobody"

    start_as_nobody 'bus = gpio' 'device = late' "pins = $gpio_pins" 'brightness = 75' 'dimmer = led:lcd'
    eventually sh -c 'lcdmuxctl status | grep -q "no GPIO chip has the label"'
    section "before the chip" lcdmuxctl status --json
    add_gpio_chip late
    eventually grep -q '^[1-9]..$' $led/brightness
    section "nobody led" cat $led/brightness
    stop_nobody "late chip"

    start_as_nobody 'bus = serial' 'wiring = lcdserializer' 'device = /dev/ttyS2' \
        'dimmer = pwm:0-0040:4'
    record_pwm "nobody pwm" 4
    stop_nobody "nobody serial"
    section "nobody left" sh -c 'pidof lcdmuxd; find /dev -name ".lcdmux*"'
}

# While the service has the panel, and with Enter for every answer.
set_up() {
    systemctl start lcdmuxd
    configure 'bus = i2c' 'device = /dev/i2c-0' 'read_back = no'
    eventually has StatusText 'Panel OK'
    section "before set-up" cat $config
    section "set-up" sh -c 'yes "" | lcdmuxd --setup -o panel.size=20x2'
    section "set-up config" cat $config
    section "set-up copy" cat $config.old
    eventually shows Load
    section "set-up picture" lcdmuxctl screenshot
    section "set-up state" state
}

purge() {
    systemctl start lcdmuxd lcdmuxd@hall lcdmux-screens lcdmux-stats
    rm /etc/lcdmux/hall.conf
    section "purge" dpkg --purge lcdmux lcdmux-screens liblcdmux-dev liblcdmux0
    section "purge processes" pidof lcdmuxd lcdmux-screens lcdmux-stats
    section "purge files" find /etc /usr /var/lib -xdev -name '*lcdmux*'
}

stty -F /dev/ttyS1 raw
exec 3>/dev/ttyS1
prepare
install
start_by_socket
show_statistics
show_own_screens
run_a_backpack_script
use_devices
reload_badly
stop
wedge_the_panel
run_a_second_panel
use_lcd2usb
upgrade
run_without_the_unit
set_up
purge
section "guest end" true
stty -F /dev/ttyS1 raw # waits until the port has sent everything
