/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The machine's cards, as sysfs describes them. Nothing here opens a device: that would load
 * firmware, and could switch a card to radio or disturb its decoder. */
#pragma once

#include "device/backend-capture.h"

#include <cx2341x/device.h>

#define CX_VFIO_DRIVER "vfio-pci"
#define CX_JOIN_VIDEO_GROUP \
  "Join its group with \"sudo usermod -aG video $USER\", then log in again."

/* A card's V4L2 nodes. Those that capture are numbered as CxStream. */
typedef enum {
  CX_NODE_MPEG = CX_STREAM_MPEG,
  CX_NODE_YUV = CX_STREAM_YUV,
  CX_NODE_PCM = CX_STREAM_PCM,
  CX_NODE_VBI = CX_STREAM_VBI,
  CX_NODE_RADIO,
  CX_NODE_MPEG_OUT,
  CX_NODE_YUV_OUT,
  CX_NODE_VBI_OUT,
  CX_NODE_COUNT,
} CxNode;

typedef struct {
  gchar *id;         /* "pci:0000:04:00.0", or the MPEG node of a USB device */
  gchar *name;       /* the best known before the card is opened */
  gchar *driver;     /* NULL if it is bound to none */
  gchar *address;    /* on the PCI bus; NULL for a USB device */
  gchar *sysfs_path; /* of the PCI function or USB interface */
  guint16 vendor_id;
  guint16 product_id;
  Cx2341xCapabilities capabilities; /* the jobs it is made for */
  gchar *nodes[CX_NODE_COUNT];      /* "/dev/video0"; NULL where it has none */
} CxCard;

void cx_card_free (CxCard *card);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CxCard, cx_card_free)

/* All cards (CxCard), usable or not, in an order that does not depend on node numbers. */
GPtrArray *cx_cards_scan (void);

/* The card among `cards` that the node in sysfs folder `node_folder` belongs to, or NULL. */
CxCard *cx_cards_find_owner (GPtrArray *cards, const gchar *node_folder);

/* Whether the card's driver is one that a backend works with; if not, the error has the remedy. */
gboolean cx_card_check_driver (const CxCard *card, GError **error);
