# One make for the whole tree. Each folder's Makemodule.am adds its sources, tests and manual pages.

ACLOCAL_AMFLAGS = -I m4

AM_CPPFLAGS = -include config.h -I$(top_srcdir) -I$(top_builddir) \
	-DSYSCONFDIR='"$(sysconfdir)"' -DBINDIR='"$(bindir)"' -DPKGLIBDIR='"$(pkglibdir)"'
AM_CFLAGS = -std=c11 -pthread $(WARNINGS) \
	$(CHECK_CFLAGS) \
	$(CURL_CFLAGS) \
	$(EVDEV_CFLAGS) \
	$(EVENT_CFLAGS) \
	$(EXPAT_CFLAGS) \
	$(GPIOD_CFLAGS) \
	$(USB_CFLAGS) \
	$(INIH_CFLAGS) \
	$(JSON_CFLAGS) \
	$(MOSQUITTO_CFLAGS) \
	$(MPDCLIENT_CFLAGS) \
	$(SYSTEMD_CFLAGS) \
	$(UTF8PROC_CFLAGS)
AM_LDFLAGS = -Wl,--as-needed
ARFLAGS = cr

# The daemon is these libraries and a main(); the tests link the same ones.
noinst_LIBRARIES = libcommon.a libdaemon.a libdrivers.a
noinst_LTLIBRARIES = libprotocol.la
libdaemon_a_SOURCES =
libdrivers_a_SOURCES =
nodist_libdaemon_a_SOURCES =
nodist_libdrivers_a_SOURCES =
daemon_libs = libdaemon.a libdrivers.a libcommon.a libprotocol.la \
	$(EVDEV_LIBS) \
	$(EVENT_LIBS) \
	$(GPIOD_LIBS) \
	$(INIH_LIBS) \
	$(UTF8PROC_LIBS)

bin_PROGRAMS =
sbin_PROGRAMS =
check_PROGRAMS =
check_LTLIBRARIES =
EXTRA_PROGRAMS =
dist_man_MANS =
dist_doc_DATA = \
	LICENSE \
	README.md \
	docs/architecture.md
support_sources =
unit_tests =
system_tests =
BUILT_SOURCES =
CLEANFILES =
EXTRA_DIST =

include common/Makemodule.am
include protocol/Makemodule.am
include drivers/Makemodule.am
include drivers/bus/Makemodule.am
include drivers/emulator/Makemodule.am
include drivers/font/Makemodule.am
include drivers/hd44780/Makemodule.am
include drivers/keys/Makemodule.am
include drivers/panel/Makemodule.am
include daemon/Makemodule.am
include daemon/config/Makemodule.am
include daemon/menu/Makemodule.am
include daemon/setup/Makemodule.am
include daemon/system/Makemodule.am
include daemon/text/Makemodule.am
include daemon/view/Makemodule.am
include clients/Makemodule.am
include clients/run/Makemodule.am
include clients/screens/Makemodule.am
include clients/screens/output/Makemodule.am
include etc/Makemodule.am
include tests/Makemodule.am
include tests/bench/Makemodule.am
include tests/fuzz/Makemodule.am
include tests/fake/Makemodule.am
include tests/released/Makemodule.am
include tests/vm/Makemodule.am
