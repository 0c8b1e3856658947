/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Serves virtual cards to QEMU until it exits. tests/qemu/run starts it, with inherited sockets. */
#include "control.h"

#include "chip/registers.h"

#include <signal.h>
#include <stdlib.h>

/* tests/qemu/run passes these on. */
enum {
  EXIT_VIOLATIONS = 123,
  EXIT_BROKEN = 125,
};

/* No driver checks this image's size, and each of its bytes costs Linux 150 accesses over I2C. */
#define SHORT_SOUND_FIRMWARE 300

static void G_GNUC_NORETURN
die (const gchar *text)
{
  g_printerr ("%s\n", text);
  _Exit (EXIT_BROKEN);
}

static void
write_firmware (const gchar *folder)
{
  static const gchar *const names[] = { CX_ENCODER_FIRMWARE_FILE, CX_DECODER_FIRMWARE_FILE,
    CX_INIT_CLIP_FILE, CX_SOUND_FIRMWARE_FILE };

  for (gsize i = 0; i < G_N_ELEMENTS (names); i++) {
    g_autoptr (GBytes) image = vc_firmware_generate (names[i]);
    g_autofree gchar *path = g_build_filename (folder, names[i], NULL);
    g_autoptr (GError) error = NULL;
    gboolean is_sound = g_str_equal (names[i], CX_SOUND_FIRMWARE_FILE);
    gssize size = is_sound ? SHORT_SOUND_FIRMWARE : (gssize) g_bytes_get_size (image);

    if (!g_file_set_contents (path, g_bytes_get_data (image, NULL), size, &error))
      die (error->message);
  }
}

static guint
parse_number (const gchar *text)
{
  g_autoptr (GError) error = NULL;
  guint64 number = 0;

  if (!g_ascii_string_to_unsigned (text, 10, 0, G_MAXINT, &number, &error))
    die (error->message);
  return number;
}

static Slot *
make_slot (Machine *machine, const gchar *description)
{
  g_auto (GStrv) fields = g_strsplit (description, ":", 5);
  g_autoptr (GError) error = NULL;
  SlotPlace place;
  Slot *slot;

  if (g_strv_length (fields) != 5)
    die ("A card is SOCKET:BUS:DEVICE:INTERRUPT:OPTIONS");
  place = (SlotPlace){ parse_number (fields[0]), parse_number (fields[1]), parse_number (fields[2]),
    parse_number (fields[3]) };
  slot = slot_new (machine, &place, fields[4], &error);
  if (slot == NULL)
    die (error->message);
  return slot;
}

static int
serve (int qtest_socket, int control_socket, gboolean has_iommu, gchar **cards, guint count)
{
  Machine *machine = machine_new (qtest_socket, has_iommu);
  g_autofree Slot **slots = g_new (Slot *, count);
  gint64 violations = 0;

  for (guint i = 0; i < count; i++)
    slots[i] = make_slot (machine, cards[i]);
  control_serve (control_socket, slots, count);
  for (guint i = 0; i < count; i++)
    violations += slot_free (slots[i]);
  machine_free (machine);
  return violations > 0 ? EXIT_VIOLATIONS : EXIT_SUCCESS;
}

int
main (int argc, char **argv)
{
  signal (SIGPIPE, SIG_IGN);
  if (argc == 3 && g_str_equal (argv[1], "firmware")) {
    write_firmware (argv[2]);
    return EXIT_SUCCESS;
  }
  if (argc < 6 || !g_str_equal (argv[1], "serve"))
    die ("Usage: qemu-bridge firmware FOLDER\n"
         "       qemu-bridge serve QTEST_SOCKET CONTROL_SOCKET iommu|direct CARD...");
  return serve (parse_number (argv[2]), parse_number (argv[3]), g_str_equal (argv[4], "iommu"),
      argv + 5, argc - 5);
}
