AC_PREREQ([2.69])
AC_INIT([lcdmux], [0.3.0])
AC_CONFIG_SRCDIR([drivers/frame.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([m4])
AC_CONFIG_HEADERS([config.h])
AC_REQUIRE_AUX_FILE([tap-driver.sh])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_USE_SYSTEM_EXTENSIONS
AC_PROG_CC
AC_SYS_LARGEFILE
AC_PROG_AWK
AC_PROG_SED
AM_PROG_AR
LT_INIT([disable-static])
PKG_PROG_PKG_CONFIG
PKG_INSTALLDIR

AC_ARG_ENABLE([werror],
    [AS_HELP_STRING([--enable-werror], [treat compiler warnings as errors])])
WARNINGS="-Wall -Wextra -Wshadow -Wconversion -Wformat=2 -Wundef -Wvla -Wwrite-strings"
WARNINGS="$WARNINGS -Wstrict-prototypes -Wmissing-prototypes"
AS_IF([test "x$enable_werror" = xyes], [WARNINGS="$WARNINGS -Werror"])
AC_SUBST([WARNINGS])

# glibc brings these along, but a system with musl has them in packages of their own.
AC_CHECK_HEADER([sys/queue.h], [],
    [AC_MSG_ERROR([sys/queue.h is missing; install bsd-compat-headers on Alpine, musl-legacy-compat on Void])])
AC_CHECK_HEADER([linux/i2c-dev.h], [],
    [AC_MSG_ERROR([the Linux headers are missing; install linux-headers on Alpine, kernel-libc-headers on Void])])

# libevent_extra uses libevent_core, but its .pc file does not say so; a static link needs this order.
PKG_CHECK_MODULES([EVENT], [libevent_extra >= 2.1 libevent_core >= 2.1])
PKG_CHECK_MODULES([INIH], [inih])
PKG_CHECK_MODULES([UTF8PROC], [libutf8proc])

# LCDMUX_OPTIONAL(name, PREFIX, pkg-config module, what it is for)
# Used if found; --with-name insists on it and --without-name leaves it out.
AC_DEFUN([LCDMUX_OPTIONAL], [
    AC_ARG_WITH([$1], [AS_HELP_STRING([--without-$1], [build without $4])])
    have_$1=no
    AS_IF([test "x$with_$1" != xno], [PKG_CHECK_MODULES([$2], [$3], [have_$1=yes], [:])])
    AS_IF([test "x$with_$1$have_$1" = xyesno], [AC_MSG_ERROR([$3 is needed for $4])])
    AS_IF([test "$have_$1" = yes], [AC_DEFINE([HAVE_$2], [1], [Build with $4.])])
    AM_CONDITIONAL([HAVE_$2], [test "$have_$1" = yes])
])
LCDMUX_OPTIONAL([gpiod], [GPIOD], [libgpiod >= 1.6], [panels and buttons on GPIO])
LCDMUX_OPTIONAL([systemd], [SYSTEMD], [libsystemd], [systemd readiness, watchdog and sockets])
LCDMUX_OPTIONAL([evdev], [EVDEV], [libevdev], [keys from input devices])
LCDMUX_OPTIONAL([usb], [USB], [libusb-1.0 >= 1.0.25], [the LCD2USB adapter])
LCDMUX_OPTIONAL([json], [JSON], [json-c >= 0.13], [JSON in lcdmux-screens])
LCDMUX_OPTIONAL([expat], [EXPAT], [expat >= 2.4], [XML in lcdmux-screens])
LCDMUX_OPTIONAL([curl], [CURL], [libcurl >= 7.61], [HTTP in lcdmux-screens])
LCDMUX_OPTIONAL([mosquitto], [MOSQUITTO], [libmosquitto >= 2.0 json-c], [MQTT in lcdmux-screens])
LCDMUX_OPTIONAL([mpdclient], [MPDCLIENT], [libmpdclient >= 2.19], [MPD in lcdmux-screens])
LCDMUX_OPTIONAL([check], [CHECK], [check >= 0.15], [the unit tests])

# libsystemd and libusb are loaded when they are needed, not linked, and lcdmux-run.so uses dlsym().
AC_SEARCH_LIBS([dlopen], [dl])

# libgpiod 1.6 and 2.x share their header's name and nothing else.
gpiod_api=none
AS_IF([test "$have_gpiod" = yes],
    [PKG_CHECK_EXISTS([libgpiod >= 2], [gpiod_api=2], [gpiod_api=1])])
AM_CONDITIONAL([GPIOD_1], [test "$gpiod_api" = 1])
AM_CONDITIONAL([GPIOD_2], [test "$gpiod_api" = 2])

AM_PATH_PYTHON([3.9], [], [:])
AM_CONDITIONAL([HAVE_PYTHON], [test "$PYTHON" != :])

# LCDMUX_DIR(name, default, what goes there)
AC_DEFUN([LCDMUX_DIR], [
    AC_ARG_WITH([$1], [AS_HELP_STRING([--with-$1=DIR], [folder for $3])],
        [$1=$withval], [$1='$2'])
    AC_SUBST([$1])
])
LCDMUX_DIR([systemdsystemunitdir], [${prefix}/lib/systemd/system], [systemd units])
LCDMUX_DIR([sysusersdir], [${prefix}/lib/sysusers.d], [the sysusers file])
LCDMUX_DIR([udevrulesdir], [${prefix}/lib/udev/rules.d], [the udev rule])
LCDMUX_DIR([bashcompletiondir], [${datadir}/bash-completion/completions], [bash completion])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT

AC_MSG_RESULT([
$PACKAGE_STRING, to be installed under $prefix

  GPIO panels and buttons (libgpiod)  $have_gpiod, API $gpiod_api
  systemd integration (libsystemd)    $have_systemd
  keys from input devices (libevdev)  $have_evdev
  LCD2USB adapters (libusb)           $have_usb
  screens from JSON (json-c)          $have_json
  screens from XML (expat)            $have_expat
  screens from HTTP (libcurl)         $have_curl
  screens from MQTT (libmosquitto)    $have_mosquitto
  screens from MPD (libmpdclient)     $have_mpdclient
  unit tests (Check)                  $have_check
  system tests (Python)               $PYTHON
])
