/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "discovery/cards.h"

#include "bus/pci.h"
#include "bus/vfio.h"
#include "chip/registers.h"
#include "direct/boards/board.h"
#include "system/system.h"

#include <string.h>

#define CAPTURE_JOBS \
  (CX2341X_CAN_CAPTURE_MPEG | CX2341X_CAN_CAPTURE_YUV | CX2341X_CAN_CAPTURE_PCM | \
      CX2341X_CAN_CAPTURE_VBI)

/* Linux's names for the nodes that we use, by the driver of their parent device. The other nodes
 * of the related drivers belong to a different chip, or are in formats that only cx18 has. */
static const struct {
  const gchar *driver;
  const gchar *node_prefix;
  const gchar *name_pattern;
  CxNode node;
} node_kinds[] = {
  { "ivtv", "video", "* encoder MPG", CX_NODE_MPEG },
  { "ivtv", "video", "* encoder YUV", CX_NODE_YUV },
  { "ivtv", "video", "* encoder PCM", CX_NODE_PCM },
  { "ivtv", "vbi", "* encoder VBI", CX_NODE_VBI },
  { "ivtv", "radio", "* encoder radio", CX_NODE_RADIO },
  { "ivtv", "video", "* decoder MPG", CX_NODE_MPEG_OUT },
  { "ivtv", "video", "* decoder YUV", CX_NODE_YUV_OUT },
  { "ivtv", "vbi", "* decoder VOUT", CX_NODE_VBI_OUT },
  { "cx18", "video", "* encoder MPEG", CX_NODE_MPEG },
  { "cx18", "vbi", "* encoder VBI", CX_NODE_VBI },
  { "pvrusb2", "video", "*", CX_NODE_MPEG },
  { "cx88_blackbird", "video", "cx88[*] mpeg *", CX_NODE_MPEG },
  { "cx23885", "video", "* (mpeg*", CX_NODE_MPEG },
  { "cx231xx", "video", "cx231xx * mpeg *", CX_NODE_MPEG },
};

static const Cx2341xCapabilities node_jobs[CX_NODE_COUNT] = {
  [CX_NODE_MPEG] = CX2341X_CAN_CAPTURE_MPEG,
  [CX_NODE_YUV] = CX2341X_CAN_CAPTURE_YUV,
  [CX_NODE_PCM] = CX2341X_CAN_CAPTURE_PCM,
  [CX_NODE_VBI] = CX2341X_CAN_CAPTURE_VBI,
  [CX_NODE_RADIO] = CX2341X_CAN_RADIO,
  [CX_NODE_MPEG_OUT] = CX2341X_CAN_DECODE | CX2341X_CAN_OSD,
};

void
cx_card_free (CxCard *card)
{
  g_free (card->id);
  g_free (card->name);
  g_free (card->driver);
  g_free (card->address);
  g_free (card->sysfs_path);
  for (guint i = 0; i < CX_NODE_COUNT; i++)
    g_free (card->nodes[i]);
  g_free (card);
}

static gchar *
read_driver (const gchar *device_folder)
{
  g_autofree gchar *driver = cx_system_resolve_name (device_folder, "driver");

  /* The PCI function belongs to a go-between that the encoder's driver registers with. */
  if (g_strcmp0 (driver, "cx88-mpeg driver manager") == 0)
    return g_strdup ("cx88_blackbird");
  return g_steal_pointer (&driver);
}

static gboolean
classify_node (const gchar *driver, const gchar *node_name, const gchar *label, CxNode *node)
{
  for (guint i = 0; i < G_N_ELEMENTS (node_kinds); i++) {
    if (g_str_equal (driver, node_kinds[i].driver) &&
        g_str_has_prefix (node_name, node_kinds[i].node_prefix) &&
        g_pattern_match_simple (node_kinds[i].name_pattern, label)) {
      *node = node_kinds[i].node;
      return TRUE;
    }
  }
  return FALSE;
}

static CxCard *
find_or_add_card (GPtrArray *cards, const gchar *device_folder)
{
  g_autofree gchar *bus = NULL;
  CxCard *card;

  for (guint i = 0; i < cards->len; i++) {
    card = cards->pdata[i];
    if (g_str_equal (card->sysfs_path, device_folder))
      return card;
  }
  card = g_new0 (CxCard, 1);
  card->sysfs_path = g_strdup (device_folder);
  card->driver = read_driver (device_folder);
  bus = cx_system_resolve_name (device_folder, "subsystem");
  if (g_strcmp0 (bus, "pci") == 0) {
    card->address = g_path_get_basename (device_folder);
    card->id = g_strconcat ("pci:", card->address, NULL);
  }
  g_ptr_array_add (cards, card);
  return card;
}

static void
add_node (GPtrArray *cards, const gchar *class_folder, const gchar *node_name)
{
  g_autofree gchar *folder = g_build_filename (class_folder, node_name, NULL);
  g_autofree gchar *label = cx_system_read (folder, "name");
  g_autofree gchar *device_folder = cx_system_resolve (folder, "device");
  g_autofree gchar *driver = device_folder ? read_driver (device_folder) : NULL;
  CxCard *card;
  CxNode node;

  if (!label || !driver || !classify_node (driver, node_name, label, &node))
    return;
  card = find_or_add_card (cards, device_folder);
  if (card->nodes[node])
    return;
  card->nodes[node] = g_strconcat ("/dev/", node_name, NULL);
  card->capabilities |= node_jobs[node];
  if (!card->address && node == CX_NODE_MPEG)
    card->id = g_strdup (card->nodes[node]);
}

static void
add_chip (GPtrArray *cards, const CxPciCard *chip)
{
  g_autofree gchar *link = cx_system_path ("/sys/bus/pci/devices/%s", chip->address);
  g_autofree gchar *device_folder = cx_system_resolve (link, NULL);
  CxCard *card;

  if (!device_folder)
    return;
  card = find_or_add_card (cards, device_folder);
  card->name = g_strdup (
      cx_board_guess_name (chip->device_id, chip->subsystem_vendor, chip->subsystem_device));
  if (card->nodes[CX_NODE_MPEG])
    return;
  card->capabilities = CAPTURE_JOBS;
  /* Early PVR-250s have the decoder's chip too, but nothing is connected to its output. */
  if (chip->device_id == CX_PCI_DEVICE_CX23415 && !strstr (card->name, "PVR-250"))
    card->capabilities |= node_jobs[CX_NODE_MPEG_OUT];
}

static void
identify_card (CxCard *card)
{
  card->vendor_id = cx_system_read_id (card->sysfs_path, card->address ? "vendor" : "../idVendor");
  card->product_id =
      cx_system_read_id (card->sysfs_path, card->address ? "device" : "../idProduct");
  if (!card->address) {
    g_autofree gchar *product = cx_system_read (card->sysfs_path, "../product");

    card->name = product ? g_utf8_make_valid (product, -1) : NULL;
  }
  if (!card->name)
    card->name = g_strdup_printf ("MPEG-2 encoder (%s)", card->driver);
}

/* PCI cards by address, then USB devices by port. */
static gint
compare_cards (gconstpointer first, gconstpointer second)
{
  const CxCard *a = *(const CxCard *const *) first;
  const CxCard *b = *(const CxCard *const *) second;

  if (a->address && b->address)
    return strcmp (a->address, b->address);
  if (a->address || b->address)
    return a->address ? -1 : 1;
  return strverscmp (a->sysfs_path, b->sysfs_path);
}

GPtrArray *
cx_cards_scan (void)
{
  GPtrArray *cards = g_ptr_array_new_with_free_func ((GDestroyNotify) cx_card_free);
  g_autofree gchar *class_folder = cx_system_path ("/sys/class/video4linux");
  g_autoptr (GPtrArray) node_names = cx_system_list (class_folder);
  g_autoptr (GArray) chips = cx_pci_list_cards ();

  for (guint i = 0; i < node_names->len; i++)
    add_node (cards, class_folder, node_names->pdata[i]);
  for (guint i = 0; i < chips->len; i++)
    add_chip (cards, &g_array_index (chips, CxPciCard, i));
  for (guint i = 0; i < cards->len; i++)
    identify_card (cards->pdata[i]);
  g_ptr_array_sort (cards, compare_cards);
  return cards;
}

CxCard *
cx_cards_find_owner (GPtrArray *cards, const gchar *node_folder)
{
  g_autofree gchar *device_folder = cx_system_resolve (node_folder, "device");

  for (guint i = 0; device_folder && i < cards->len; i++) {
    CxCard *card = cards->pdata[i];
    /* A cx88 card has its raw video on function 0 and its encoder on function 2. */
    gboolean any_function = g_strcmp0 (card->driver, "cx88_blackbird") == 0;
    gsize length = strlen (card->sysfs_path);

    if (strlen (device_folder) == length &&
        strncmp (device_folder, card->sysfs_path, length - (any_function ? 1 : 0)) == 0)
      return card;
  }
  return NULL;
}

gboolean
cx_card_check_driver (const CxCard *card, GError **error)
{
  if (card->nodes[CX_NODE_MPEG] || g_strcmp0 (card->driver, CX_VFIO_DRIVER) == 0)
    return TRUE;
  if (!card->driver && card->address && cx_vfio_is_chosen (card->address) &&
      !cx_vfio_check (card->address, error))
    return FALSE;
  if (!card->driver)
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_NOT_FOUND,
        "The card %s is bound to no driver. Load one with \"sudo modprobe ivtv\"; if that is "
        "loaded already, \"sudo dmesg | grep ivtv\" tells why it refused the card.",
        card->id);
  else if (g_str_equal (card->driver, "ivtv"))
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_NOT_FOUND,
        "The card %s has no MPEG capture node. Load ivtv without the option enc_mpg_buffers=0.",
        card->id);
  else
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_BUSY,
        "The card %s is held by the driver %s. Bind it to ivtv or vfio-pci instead.", card->id,
        card->driver);
  return FALSE;
}
