/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "discovery/locate.h"

#include "bus/vfio.h"
#include "direct/direct.h"
#include "discovery/cards.h"
#include "kernel/kernel.h"
#include "system/system.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#define PCI_PREFIX "pci:"

/* The capabilities that sysfs tells. The others come to light when the card is opened. */
static const struct {
  Cx2341xCapabilities capability;
  const gchar *description;
} jobs[] = {
  { CX2341X_CAN_OSD, "show an overlay, which takes a PVR-350" },
  { CX2341X_CAN_DECODE, "play video, which takes a PVR-350" },
  { CX2341X_CAN_CAPTURE_YUV, "capture raw video" },
  { CX2341X_CAN_CAPTURE_PCM, "capture raw sound" },
  { CX2341X_CAN_CAPTURE_VBI, "capture VBI data" },
  { CX2341X_CAN_CAPTURE_MPEG, "record MPEG" },
};

static const gchar *
describe_missing_job (const CxCard *card, Cx2341xCapabilities needed)
{
  for (guint i = 0; i < G_N_ELEMENTS (jobs); i++) {
    if (needed & jobs[i].capability & ~card->capabilities)
      return jobs[i].description;
  }
  return NULL;
}

static gchar *
list_ids (GPtrArray *cards)
{
  GString *text = g_string_new (cards->len ? "" : "none");

  for (guint i = 0; i < cards->len; i++)
    g_string_append_printf (text, "%s%s", i ? ", " : "", ((CxCard *) cards->pdata[i])->id);
  return g_string_free (text, FALSE);
}

static void
set_not_found (GPtrArray *cards, const gchar *name, const gchar *problem, GError **error)
{
  g_autofree gchar *ids = list_ids (cards);

  g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_NOT_FOUND,
      "%s %s. Cards in this machine: %s. To work without a card, use device=virtual.", name,
      problem, ids);
}

static CxCard *
find_first (GPtrArray *cards, Cx2341xCapabilities needed, GError **error)
{
  g_autoptr (GError) unusable = NULL;
  g_autofree gchar *ids = list_ids (cards);
  const gchar *job = NULL;

  for (guint i = 0; i < cards->len; i++) {
    CxCard *card = cards->pdata[i];
    const gchar *missing = describe_missing_job (card, needed);

    if (missing)
      job = missing;
    else if (cx_card_check_driver (card, unusable ? NULL : &unusable))
      return card;
  }
  if (unusable)
    g_set_error (error, CX2341X_ERROR, unusable->code,
        "%s To work without a card, use device=virtual.", unusable->message);
  else if (job)
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_NOT_FOUND,
        "No card in this machine (%s) can %s. To work without one, use device=virtual.", ids, job);
  else
    g_set_error_literal (error, CX2341X_ERROR, CX2341X_ERROR_NOT_FOUND,
        "No CX2341x card was found. If one is installed, \"cx2341x-ctl check\" tells what is "
        "missing. To work without a card, use device=virtual.");
  return NULL;
}

static CxCard *
find_by_address (GPtrArray *cards, const gchar *name, GError **error)
{
  g_autofree gchar *address = g_ascii_strdown (name + strlen (PCI_PREFIX), -1);
  g_autofree gchar *in_first_domain = g_strconcat ("0000:", address, NULL);

  if (!g_regex_match_simple ("^([0-9a-f]{4,8}:)?[0-9a-f]{2}:[01][0-9a-f]\\.[0-7]$", address,
          G_REGEX_RAW | G_REGEX_DOLLAR_ENDONLY, 0)) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_INVALID,
        "\"%s\" is not a PCI address. Write it like pci:0000:04:00.0; \"cx2341x-ctl list\" shows "
        "those of the cards.",
        name);
    return NULL;
  }
  for (guint i = 0; i < cards->len; i++) {
    CxCard *card = cards->pdata[i];

    if (g_strcmp0 (card->address, address) == 0 || g_strcmp0 (card->address, in_first_domain) == 0)
      return card;
  }
  set_not_found (cards, name, "is not the address of a CX2341x card", error);
  return NULL;
}

/* The node's folder in sysfs. Its number counts before its name, which udev rules change. */
static gchar *
find_node_folder (const gchar *path, const struct stat *status)
{
  g_autofree gchar *target = NULL;
  g_autofree gchar *node_name = NULL;

  if (S_ISCHR (status->st_mode))
    return cx_system_path ("/sys/dev/char/%u:%u", major (status->st_rdev), minor (status->st_rdev));
  target = cx_system_resolve (path, NULL);
  node_name = g_path_get_basename (target ? target : path);
  return cx_system_path ("/sys/class/video4linux/%s", node_name);
}

static CxCard *
find_by_node (GPtrArray *cards, const gchar *name, GError **error)
{
  g_autofree gchar *path = cx_system_path ("%s", name);
  g_autofree gchar *folder = NULL;
  struct stat status;
  CxCard *card;

  if (stat (path, &status) < 0) {
    if (errno == EACCES)
      g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_PERMISSION,
          "You have no permission to reach %s. Check the modes of the folders above it.", name);
    else
      set_not_found (cards, name, "does not exist", error);
    return NULL;
  }
  folder = find_node_folder (path, &status);
  card = cx_cards_find_owner (cards, folder);
  if (!card)
    set_not_found (cards, name, "does not belong to a CX2341x card", error);
  return card;
}

static CxCard *
find_card (const gchar *name, Cx2341xCapabilities needed, GError **error)
{
  g_autoptr (GPtrArray) cards = cx_cards_scan ();
  CxCard *card = NULL;
  guint index = 0;

  if (g_str_equal (name, "auto"))
    card = find_first (cards, needed, error);
  else if (g_str_has_prefix (name, PCI_PREFIX))
    card = find_by_address (cards, name, error);
  else if (name[0] == '/')
    card = find_by_node (cards, name, error);
  else
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_INVALID,
        "\"%s\" is not a device string. Use auto, /dev/videoN, pci:ADDRESS or "
        "virtual[:KEY=VALUE,...].",
        name);
  if (!card || !cx_card_check_driver (card, error))
    return NULL;
  g_ptr_array_find (cards, card, &index);
  return g_ptr_array_steal_index (cards, index);
}

gchar *
cx_locate_card (const gchar *name, Cx2341xCapabilities needed, GError **error)
{
  g_autoptr (CxCard) card = find_card (name, needed, error);

  return card ? g_strdup (card->id) : NULL;
}

CxBackend *
cx_open_card (const gchar *id, CxEventSink events, GError **error)
{
  g_autoptr (CxCard) card = find_card (id, 0, error);
  CxBus *bus;

  if (!card)
    return NULL;
  if (!g_str_equal (card->driver, CX_VFIO_DRIVER))
    return cx_kernel_open (g_steal_pointer (&card), events, error);
  bus = cx_vfio_open (card->address, error);
  return bus ? cx_direct_open (bus, events, error) : NULL;
}
