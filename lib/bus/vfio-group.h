/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An IOMMU group and its address space. The kernel lets a group be opened once, so the two chips of
 * a PVR-500 share one of these. Thread-safe. */
#pragma once

#include "bus/bus.h"
#include "bus/pci.h"

typedef struct CxVfioGroup CxVfioGroup;

gboolean cx_vfio_find_card (const gchar *address, CxPciCard *card, GError **error);

/* The card's group, if sysfs and the nodes' modes show nothing that would keep it from opening. */
gchar *cx_vfio_group_find (const CxPciCard *card, GError **error);

/* Opens the group if need be and claims the card, whose descriptor the caller must close. */
CxVfioGroup *cx_vfio_group_claim (const CxPciCard *card, gint *device, GError **error);
/* After the descriptor is closed and the card's buffers are unmapped. */
void cx_vfio_group_release (CxVfioGroup *self, const CxPciCard *card);

gboolean cx_vfio_group_map (CxVfioGroup *self, gsize size, CxDmaBuffer *buffer, GError **error);
void cx_vfio_group_unmap (CxVfioGroup *self, const CxDmaBuffer *buffer);

/* Sets the error for the step that has just failed with errno. Returns FALSE. */
gboolean cx_vfio_fail (const gchar *step, GError **error);
/* The same, for the mapping of `size` bytes. */
gboolean cx_vfio_fail_to_map (gsize size, GError **error);
