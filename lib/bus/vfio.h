/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The bus of a real card that is bound to vfio-pci. Nothing here ever rebinds a device. */
#pragma once

#include "bus/bus.h"

/* Claims the card at a full PCI address and makes it bus master. Errors name their remedy. */
CxBus *cx_vfio_open (const gchar *address, GError **error);

/* Looks, without opening anything, for what would make that fail: no IOMMU, the wrong driver, a
 * group that is not viable, no permission, or too low a limit on locked memory. */
gboolean cx_vfio_check (const gchar *address, GError **error);

/* Whether the card has been set aside for vfio-pci, which without an IOMMU does not bind to it. */
gboolean cx_vfio_is_chosen (const gchar *address);
