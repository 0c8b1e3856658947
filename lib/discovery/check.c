/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a card needs of the machine: a driver, access to its nodes, and firmware. */
#include "bus/vfio.h"
#include "chip/registers.h"
#include "direct/firmware-files.h"
#include "discovery/cards.h"
#include "discovery/framebuffers.h"
#include "system/system.h"

#include <cx2341x/discovery.h>
#include <errno.h>
#include <string.h>
#include <unistd.h>

/* The findings so far, and the card that the next are about. */
typedef struct {
  GPtrArray *findings;
  const CxCard *card;
} Report;

static void
free_finding (gpointer data)
{
  Cx2341xFinding *finding = data;

  g_free ((gchar *) finding->card);
  g_free ((gchar *) finding->text);
  g_free (finding);
}

static void add (const Report *report, Cx2341xFindingKind kind, const gchar *format, ...)
    G_GNUC_PRINTF (3, 4);

static void
add (const Report *report, Cx2341xFindingKind kind, const gchar *format, ...)
{
  Cx2341xFinding *finding = g_new (Cx2341xFinding, 1);
  va_list arguments;

  va_start (arguments, format);
  *finding = (Cx2341xFinding){ kind, report->card ? g_strdup (report->card->id) : NULL,
    g_strdup_vprintf (format, arguments) };
  va_end (arguments);
  g_ptr_array_add (report->findings, finding);
}

static gboolean
check_node (const Report *report, const gchar *node, Cx2341xFindingKind kind)
{
  g_autofree gchar *path = cx_system_path ("%s", node);

  if (access (path, R_OK | W_OK) == 0)
    return TRUE;
  if (errno == ENOENT)
    add (report, kind, "The node %s is missing. In a container, pass it in under the same name.",
        node);
  else
    add (report, kind, "You have no permission to open %s. " CX_JOIN_VIDEO_GROUP, node);
  return FALSE;
}

static void
check_nodes (const Report *report)
{
  for (guint i = 0; i < CX_NODE_COUNT; i++) {
    const gboolean vital = i == CX_NODE_MPEG || i == CX_NODE_VBI_OUT;

    if (report->card->nodes[i] &&
        !check_node (report, report->card->nodes[i],
            vital ? CX2341X_FINDING_PROBLEM : CX2341X_FINDING_LIMIT) &&
        vital)
      return;
  }
  add (report, CX2341X_FINDING_GOOD, "You may open %s.", report->card->nodes[CX_NODE_MPEG]);
}

static void
check_framebuffer (const Report *report)
{
  g_autoptr (GPtrArray) nodes = cx_framebuffers_list ();

  if (nodes->len == 0)
    add (report, CX2341X_FINDING_LIMIT,
        "Overlays need the module ivtvfb. Load it with \"" CX_LOAD_IVTVFB "\". To have it at every "
        "boot: \"echo ivtvfb | sudo tee /etc/modules-load.d/ivtvfb.conf; echo options ivtvfb "
        "force_pat=1 | sudo tee /etc/modprobe.d/ivtvfb.conf\".");
  for (guint i = 0; i < nodes->len; i++) {
    if (check_node (report, nodes->pdata[i], CX2341X_FINDING_LIMIT))
      add (report, CX2341X_FINDING_GOOD, "ivtvfb offers %s for overlays.",
          (const gchar *) nodes->pdata[i]);
  }
}

static void
check_vfio (const Report *report)
{
  g_autoptr (GError) error = NULL;

  if (cx_vfio_check (report->card->address, &error))
    add (report, CX2341X_FINDING_GOOD, "Its IOMMU group is viable, and you may open it.");
  else
    add (report, CX2341X_FINDING_PROBLEM, "%s", error->message);
}

static void
check_firmware_file (const Report *report, const gchar *name, Cx2341xFindingKind kind)
{
  g_autoptr (GError) error = NULL;
  g_autofree gchar *path = NULL;
  g_autoptr (GBytes) image = cx_firmware_load_installed (name, &path, &error);

  if (!image)
    add (report, kind, "%s", error->message);
  else if (g_strcmp0 (report->card->driver, CX_VFIO_DRIVER) != 0 &&
      !strstr (path, "/lib/firmware/"))
    add (report, CX2341X_FINDING_LIMIT,
        "The kernel does not usually look for firmware in %s. Install it with \"sudo cp %s "
        "/lib/firmware/\".",
        path, path);
  else
    add (report, CX2341X_FINDING_GOOD, "The firmware %s is sound.", path);
}

static void
check_firmware (const Report *report)
{
  const CxCard *card = report->card;
  const gboolean own_chip = card->address && card->vendor_id == CX_PCI_VENDOR;

  /* The other related drivers are for later chips, whose images are not checked here. */
  if (own_chip || g_strcmp0 (card->driver, "pvrusb2") == 0 ||
      g_strcmp0 (card->driver, "cx88_blackbird") == 0)
    check_firmware_file (report, CX_ENCODER_FIRMWARE_FILE, CX2341X_FINDING_PROBLEM);
  if (own_chip && card->product_id == CX_PCI_DEVICE_CX23415)
    check_firmware_file (report, CX_DECODER_FIRMWARE_FILE, CX2341X_FINDING_PROBLEM);
  if (card->capabilities & CX2341X_CAN_DECODE)
    check_firmware_file (report, CX_INIT_CLIP_FILE, CX2341X_FINDING_LIMIT);
  /* Only boards with a CX2584x need it, for the tuner's sound. */
  if (own_chip && card->product_id == CX_PCI_DEVICE_CX23416 && !strstr (card->name, "PVR-250"))
    check_firmware_file (report, CX_SOUND_FIRMWARE_FILE, CX2341X_FINDING_LIMIT);
}

static void
check_card (const Report *report)
{
  const CxCard *card = report->card;
  g_autoptr (GError) error = NULL;

  if (!cx_card_check_driver (card, &error)) {
    add (report, CX2341X_FINDING_PROBLEM, "%s", error->message);
  } else {
    add (report, CX2341X_FINDING_GOOD, "The %s is bound to %s.", card->name, card->driver);
    if (g_str_equal (card->driver, CX_VFIO_DRIVER))
      check_vfio (report);
    else
      check_nodes (report);
    if (card->nodes[CX_NODE_MPEG_OUT])
      check_framebuffer (report);
  }
  check_firmware (report);
}

GPtrArray *
cx2341x_check_system (void)
{
  g_autoptr (GPtrArray) cards = cx_cards_scan ();
  Report report = { g_ptr_array_new_with_free_func (free_finding), NULL };

  if (cards->len == 0)
    add (&report, CX2341X_FINDING_PROBLEM,
        "No card was found. If \"lspci -d 4444:\" shows none either, seat a PCI card again. For a "
        "USB device or a later chip, load its driver, as in \"sudo modprobe pvrusb2\". To work "
        "without a card, use device=virtual.");
  for (guint i = 0; i < cards->len; i++) {
    report.card = cards->pdata[i];
    check_card (&report);
  }
  return report.findings;
}
