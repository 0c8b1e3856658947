/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "driver.h"

#include "support/media.h"

#include <glib/gstdio.h>
#include <string.h>
#include <sys/inotify.h>
#include <unistd.h>

#define STREAM_FRAMES 150
#define IVTV_INPUTS \
  { \
    "Tuner 1", "S-Video 1", "Composite 1" \
  }
#define IVTV_TRAITS (TRAIT_ENCODER_COMMANDS | TRAIT_LOCKS_CONTROLS | TRAIT_TUNER_NORM_ONLY)
#define CX_INPUTS \
  { \
    "Television", "S-Video", "Composite1" \
  }

const Model model_pvr150 = { "ivtv", "ivtv", "ivtv0 encoder MPG", "Hauppauge WinTV PVR-150",
  IVTV_INPUTS, FALSE, 0x4444, 0x0016, IVTV_TRAITS, 32768 };
const Model model_pvr350 = { "ivtv", "ivtv", "ivtv1 encoder MPG", "Hauppauge WinTV PVR-350",
  IVTV_INPUTS, FALSE, 0x4444, 0x0803, IVTV_TRAITS, 32768 };
const Model model_cx18 = { "cx18", "cx18", "cx18-0 encoder MPEG", "Hauppauge HVR-1600", IVTV_INPUTS,
  FALSE, 0x14f1, 0x5b7a, IVTV_TRAITS | TRAIT_TRANSPORT_STREAM, 131072 };
const Model model_pvrusb2 = { "pvrusb2", "pvrusb2", "", "WinTV PVR USB2 Model 24xxx",
  { "television", "s-video", "composite" }, TRUE, 0x2040, 0x2400, TRAIT_OWN_CONTROLS, 32768 };
const Model model_blackbird = { "cx88_blackbird", "cx88-mpeg driver manager",
  "cx88[0] mpeg (Hauppauge WinTV-H", "Hauppauge WinTV-HVR1300", CX_INPUTS, FALSE, 0x14f1, 0x8802,
  TRAIT_LOCKS_CONTROLS | TRAIT_QUEUE | TRAIT_WIDE_RANGES, 24064 };
const Model model_cx23885 = { "cx23885", "cx23885", "Hauppauge WinTV-HVR1800 (mpeg)",
  "Hauppauge WinTV-HVR1800", CX_INPUTS, FALSE, 0x14f1, 0x8880,
  TRAIT_QUEUE | TRAIT_FIXED_SIZE | TRAIT_INPUT_STATUS, 16384 };
const Model model_cx231xx = { "cx231xx", "cx231xx", "cx231xx #0 mpeg (Conexant VIDEO",
  "Conexant VIDEO GRABBER", CX_INPUTS, TRUE, 0x0572, 0x58a6,
  TRAIT_QUEUE | TRAIT_FIXED_SIZE | TRAIT_INPUT_STATUS, 65536 };

static const struct {
  const gchar *prefix;
  gint offset;
  const gchar *label;
  Role role;
  gboolean of_decoder;
} ivtv_nodes[] = {
  { "video", 32, "ivtv0 encoder YUV", ROLE_YUV, FALSE },
  { "video", 24, "ivtv0 encoder PCM", ROLE_OTHER, FALSE },
  { "vbi", 0, "ivtv0 encoder VBI", ROLE_OTHER, FALSE },
  { "radio", 0, "ivtv0 encoder radio", ROLE_OTHER, FALSE },
  { "video", 16, "ivtv0 decoder MPG", ROLE_OTHER, TRUE },
  { "video", 48, "ivtv0 decoder YUV", ROLE_OTHER, TRUE },
  { "vbi", 8, "ivtv0 decoder VBI", ROLE_OTHER, TRUE },
  { "vbi", 16, "ivtv0 decoder VOUT", ROLE_OTHER, TRUE },
};

typedef struct {
  GTestDataFunc test;
  gconstpointer data;
} Case;

static gchar *root;
static GBytes *stream;
static GPtrArray *cards;
static GHashTable *nodes; /* from the real path to a Handle */
static int open_watch = -1;

gchar *
machine_path (const gchar *format, ...)
{
  TEST_FORMAT (path, format);

  return g_strconcat (root, path, NULL);
}

static void
make_parent (const gchar *path)
{
  g_autofree gchar *parent = g_path_get_dirname (path);

  g_assert_cmpint (g_mkdir_with_parents (parent, 0777), ==, 0);
}

static void
write_file (const gchar *folder, const gchar *name, const gchar *text)
{
  g_autofree gchar *path = g_build_filename (folder, name, NULL);

  make_parent (path);
  g_assert_true (g_file_set_contents_full (path, text, -1, G_FILE_SET_CONTENTS_NONE, 0666, NULL));
}

static void
write_id (const gchar *folder, const gchar *name, const gchar *prefix, guint id)
{
  g_autofree gchar *text = g_strdup_printf ("%s%04x\n", prefix, id);

  write_file (folder, name, text);
}

static void
make_link (const gchar *folder, const gchar *name, const gchar *target)
{
  g_autofree gchar *path = g_build_filename (folder, name, NULL);

  make_parent (path);
  g_assert_cmpint (g_mkdir_with_parents (target, 0777), ==, 0);
  g_assert_cmpint (symlink (target, path), ==, 0);
}

static void
bind_device (const gchar *folder, const gchar *bus, const gchar *driver)
{
  g_autofree gchar *bus_folder = machine_path ("/sys/bus/%s", bus);
  g_autofree gchar *driver_folder = g_build_filename (bus_folder, "drivers", driver, NULL);

  make_link (folder, "subsystem", bus_folder);
  if (driver)
    make_link (folder, "driver", driver_folder);
}

static void
add_function (const gchar *folder, const Model *model, const gchar *driver)
{
  g_autofree gchar *devices = machine_path ("/sys/bus/pci/devices");
  g_autofree gchar *address = g_path_get_basename (folder);

  write_id (folder, "vendor", "0x", model->vendor_id);
  write_id (folder, "device", "0x", model->product_id);
  write_id (folder, "subsystem_vendor", "0x", 0x0070);
  write_id (folder, "subsystem_device", "0x", model == &model_pvr350 ? 0x4000 : 0x8003);
  write_file (folder, "class", "0x040000\n");
  write_file (folder, "config", "DD");
  bind_device (folder, "pci", driver);
  make_link (devices, address, folder);
}

/* sysfs comes first, as in the kernel. Nodes of no card have no `handle`. */
static void
add_node (const gchar *class, const gchar *prefix, gint number, const gchar *label,
    const gchar *parent, const Handle *handle)
{
  g_autofree gchar *folder = machine_path ("/sys/class/%s/%s%d", class, prefix, number);
  g_autofree gchar *path = machine_path ("/dev/%s%d", prefix, number);
  g_autoptr (GRecMutexLocker) locker = g_rec_mutex_locker_new (&machine_lock);

  write_file (folder, "name", label);
  if (parent)
    make_link (folder, "device", parent);
  g_assert_cmpint (mknod (path, S_IFREG | 0666, 0), ==, 0);
  if (handle)
    g_hash_table_insert (nodes, g_steal_pointer (&path), g_memdup2 (handle, sizeof *handle));
}

void
machine_plug (Card *card, gint number)
{
  const Model *model = card->model;

  card->number = number;
  card->present = TRUE;
  driver_reset (card);
  if (model->is_usb) {
    bind_device (card->folder, "usb", model->sysfs_driver);
    write_id (card->folder, "../idVendor", "", model->vendor_id);
    write_id (card->folder, "../idProduct", "", model->product_id);
    write_file (card->folder, "../product", "WinTV\n");
  } else {
    add_function (card->folder, model, model->sysfs_driver);
  }
  add_node (
      "video4linux", "video", number, model->label, card->folder, &(Handle){ card, ROLE_MPEG, 0 });
  for (guint i = 0; g_str_equal (model->driver, "ivtv") && i < G_N_ELEMENTS (ivtv_nodes); i++) {
    if (!ivtv_nodes[i].of_decoder || model == &model_pvr350)
      add_node ("video4linux", ivtv_nodes[i].prefix, number + ivtv_nodes[i].offset,
          ivtv_nodes[i].label, card->folder, &(Handle){ card, ivtv_nodes[i].role, 0 });
  }
}

static gboolean
remove_node_of (gpointer path, gpointer handle, gpointer card)
{
  if (((Handle *) handle)->card != card)
    return FALSE;
  test_run ("rm -r %s %s/sys/class/*/%s", (gchar *) path, root, strrchr (path, '/') + 1);
  return TRUE;
}

void
machine_unplug (Card *card)
{
  g_autoptr (GRecMutexLocker) locker = g_rec_mutex_locker_new (&machine_lock);

  card->present = FALSE;
  test_run (
      "rm -rf %s %s/sys/bus/pci/devices/%s", card->folder, root, strrchr (card->folder, '/') + 1);
  g_hash_table_foreach_remove (nodes, remove_node_of, card);
}

void
machine_drop_off_bus (const Card *card)
{
  write_file (card->folder, "config", "\xff\xff");
}

Card *
machine_add_card (const Model *model, const gchar *place, gint number)
{
  Card *card = g_new0 (Card, 1);

  card->model = model;
  card->folder = model->is_usb ? machine_path ("/sys/devices/usb1/%s/%s:1.0", place, place)
                               : machine_path ("/sys/devices/pci0000:00/%s", place);
  card->controls = g_hash_table_new (NULL, NULL);
  card->cut_frame = -1;
  g_ptr_array_add (cards, card);
  machine_plug (card, number);
  return card;
}

static void
free_card (gpointer data)
{
  Card *card = data;

  g_hash_table_unref (card->controls);
  g_free (card->folder);
  g_free (card);
}

void
machine_add_chip (const gchar *address, const gchar *driver)
{
  g_autofree gchar *folder = machine_path ("/sys/devices/pci0000:00/%s", address);

  add_function (folder, &model_pvr350, driver);
}

void
machine_add_webcam (gint number)
{
  g_autofree gchar *folder = machine_path ("/sys/devices/usb2/2-%d/2-%d:1.0", number, number);

  bind_device (folder, "usb", "uvcvideo");
  add_node ("video4linux", "video", number, "Integrated Camera", folder, NULL);
}

void
machine_add_framebuffer (Card *card, gint number)
{
  add_node ("graphics", "fb", number, card ? "cx23415 TV out\n" : "i915drmfb\n", NULL,
      card ? &(Handle){ card, ROLE_FRAMEBUFFER, 0 } : NULL);
}

static gboolean
is_framebuffer_of (G_GNUC_UNUSED gpointer path, gpointer handle, gpointer card)
{
  return ((Handle *) handle)->card == card && ((Handle *) handle)->role == ROLE_FRAMEBUFFER;
}

gsize
machine_get_framebuffer (const Card *card)
{
  return g_hash_table_find (nodes, is_framebuffer_of, (gpointer) card)
      ? 0xc1510000 + 0x4000000 * (gsize) card->number
      : 0;
}

void
machine_show_streaming (const Card *card)
{
  if (card->present && card->model == &model_pvrusb2)
    write_file (card->folder, "../pvrusb2/sn-1/ctl_streaming_enabled/cur_val",
        card->owner ? "true\n" : "false\n");
}

void
machine_occupy (Card *card)
{
  card->owner = card;
  machine_show_streaming (card);
}

gboolean
machine_find_node (const gchar *path, Handle *handle)
{
  if (!strstr (path, "/machine/dev/"))
    return FALSE;

  g_autoptr (GRecMutexLocker) locker = g_rec_mutex_locker_new (&machine_lock);
  const Handle *found = g_hash_table_lookup (nodes, path);

  if (found)
    *handle = *found;
  return found != NULL;
}

gchar *
machine_take_opened (void)
{
  GString *names = g_string_new (NULL);
  _Alignas(struct inotify_event) gchar events[4096];
  gssize size;

  while ((size = read (open_watch, events, sizeof events)) > 0) {
    for (gssize at = 0; at < size;) {
      const struct inotify_event *event = (gconstpointer) (events + at);

      if (event->len > 0)
        g_string_append_printf (names, "%s ", event->name);
      at += sizeof *event + event->len;
    }
  }
  return g_string_free (names, FALSE);
}

GBytes *
machine_get_stream (void)
{
  if (!stream) {
    test_make_clip (720, 480, "30000/1001", STREAM_FRAMES,
        "-c:v mpeg2video -b:v 2M -g 15 -bf 2 -flags +cgop -sc_threshold 1000000000 -c:a mp2 -ar "
        "48000 -ac 2 -f vob stream.mpg");
    stream = test_read_file ("stream.mpg");
  }
  return stream;
}

void
machine_init (void)
{
  g_autofree gchar *scratch = g_get_current_dir ();

  root = g_build_filename (scratch, "machine", NULL);
  g_setenv ("CX2341X_SYSROOT", root, TRUE);
  g_setenv ("CX2341X_DEVICE", "auto", TRUE);
}

static void
run_case (gconstpointer data)
{
  const Case *test = data;
  g_autofree gchar *dev = machine_path ("/dev");

  test_run ("rm -rf %s && mkdir -p %s %s/sys/bus/pci/devices", root, dev, root);
  cards = g_ptr_array_new_with_free_func (free_card);
  nodes = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free);
  open_watch = inotify_init1 (IN_NONBLOCK | IN_CLOEXEC);
  g_assert_cmpint (inotify_add_watch (open_watch, dev, IN_OPEN), >=, 0);
  test->test (test->data);
  close (open_watch);
  g_hash_table_unref (nodes);
  g_ptr_array_unref (cards);
}

void
machine_add_test (const gchar *path, GTestDataFunc test, gconstpointer data)
{
  g_test_add_data_func_full (
      path, g_memdup2 (&(Case){ test, data }, sizeof (Case)), run_case, g_free);
}
