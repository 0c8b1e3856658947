/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bus/vfio-group.h"

#include "system/system.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/vfio.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

/* The card's addresses have 32 bits. This window is clear of address 0, and of the ranges that
 * chipsets reserve for legacy DMA, for interrupt messages and for the BARs themselves. */
#define FIRST_ADDRESS 0x10000000u
#define END_ADDRESS 0x40000000u

struct CxVfioGroup {
  gchar *name;
  gint container;
  gint descriptor;
  GPtrArray *cards; /* addresses of those claimed */
  GArray *buffers;  /* CxDmaBuffer, by bus address */
};

/* Guards the list and every group's fields. */
static GMutex lock;
static GList *groups;

static void
report_busy (const CxPciCard *card, const gchar *group, GError **error)
{
  g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_BUSY,
      "The card at %s is in use, or another in its IOMMU group is. Stop the program that `sudo "
      "fuser -v /dev/vfio/%s` names.",
      card->address, group);
}

static gint
open_node (const gchar *name)
{
  g_autofree gchar *path = cx_system_path ("/dev/vfio/%s", name);

  return open (path, O_RDWR | O_CLOEXEC);
}

static gboolean
attach_iommu (const CxVfioGroup *self, GError **error)
{
  struct vfio_group_status status = { .argsz = sizeof status };

  if (ioctl (self->descriptor, VFIO_GROUP_GET_STATUS, &status) < 0)
    return cx_vfio_fail ("read the state of the IOMMU group", error);
  if (!(status.flags & VFIO_GROUP_FLAGS_VIABLE)) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_BUSY,
        "IOMMU group %s is not viable. Bind all of /sys/kernel/iommu_groups/%s/devices to "
        "vfio-pci.",
        self->name, self->name);
    return FALSE;
  }
  if (ioctl (self->descriptor, VFIO_GROUP_SET_CONTAINER, &self->container) < 0)
    return cx_vfio_fail ("take the IOMMU group", error);
  if (ioctl (self->container, VFIO_SET_IOMMU, VFIO_TYPE1v2_IOMMU) == 0)
    return TRUE;
  if (errno != EPERM)
    return cx_vfio_fail ("set up the IOMMU (is vfio_iommu_type1 loaded?)", error);

  g_set_error_literal (error, CX2341X_ERROR, CX2341X_ERROR_PERMISSION,
      "The kernel refuses VFIO because the IOMMU does not remap interrupts. Enable interrupt "
      "remapping in the BIOS, or bind the card to the ivtv driver to use the kernel backend.");
  return FALSE;
}

static void
group_free (CxVfioGroup *self)
{
  if (self->descriptor >= 0)
    close (self->descriptor);
  if (self->container >= 0)
    close (self->container);
  g_ptr_array_unref (self->cards);
  g_array_unref (self->buffers);
  g_free (self->name);
  g_free (self);
}

static CxVfioGroup *
group_open (const CxPciCard *card, const gchar *name, GError **error)
{
  CxVfioGroup *self = g_new0 (CxVfioGroup, 1);

  self->name = g_strdup (name);
  self->cards = g_ptr_array_new_with_free_func (g_free);
  self->buffers = g_array_new (FALSE, FALSE, sizeof (CxDmaBuffer));
  self->container = open_node ("vfio");
  self->descriptor = self->container >= 0 ? open_node (name) : -1;

  if (self->descriptor < 0 && errno == EBUSY)
    report_busy (card, name, error);
  else if (self->descriptor < 0)
    cx_vfio_fail ("open its nodes in /dev/vfio", error);
  else if (attach_iommu (self, error))
    return self;
  group_free (self);
  return NULL;
}

static gint
compare_name (gconstpointer group, gconstpointer name)
{
  return g_strcmp0 (((const CxVfioGroup *) group)->name, name);
}

static void
close_if_unused (CxVfioGroup *self)
{
  if (self->cards->len == 0) {
    groups = g_list_remove (groups, self);
    group_free (self);
  }
}

CxVfioGroup *
cx_vfio_group_claim (const CxPciCard *card, gint *device, GError **error)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&lock);
  g_autofree gchar *name = cx_vfio_group_find (card, error);

  if (name == NULL)
    return NULL;

  const GList *link = g_list_find_custom (groups, name, compare_name);
  CxVfioGroup *self = link != NULL ? link->data : group_open (card, name, error);

  if (self == NULL)
    return NULL;
  if (link == NULL)
    groups = g_list_prepend (groups, self);
  if (g_ptr_array_find_with_equal_func (self->cards, card->address, g_str_equal, NULL)) {
    report_busy (card, name, error);
    return NULL;
  }

  *device = ioctl (self->descriptor, VFIO_GROUP_GET_DEVICE_FD, card->address);
  if (*device < 0) {
    cx_vfio_fail ("open the card", error);
    close_if_unused (self);
    return NULL;
  }
  g_ptr_array_add (self->cards, g_strdup (card->address));
  return self;
}

void
cx_vfio_group_release (CxVfioGroup *self, const CxPciCard *card)
{
  guint index = 0;

  g_mutex_lock (&lock);
  if (g_ptr_array_find_with_equal_func (self->cards, card->address, g_str_equal, &index))
    g_ptr_array_remove_index (self->cards, index);
  close_if_unused (self);
  g_mutex_unlock (&lock);
}

/* The lowest gap that fits. A page stays unmapped after each buffer, so that an overrun faults. */
static gboolean
find_room (const CxVfioGroup *self, gsize page, CxDmaBuffer *buffer, guint *index)
{
  guint64 address = FIRST_ADDRESS;

  for (*index = 0; *index < self->buffers->len; ++*index) {
    const CxDmaBuffer *next = &g_array_index (self->buffers, CxDmaBuffer, *index);

    if (address + buffer->size + page <= next->address.value)
      break;
    address = next->address.value + next->size + page;
  }
  buffer->address.value = address;
  return address + buffer->size <= END_ADDRESS;
}

static gboolean
pin (CxVfioGroup *self, gsize page, CxDmaBuffer *buffer, GError **error)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&lock);
  guint index = 0;

  if (!find_room (self, page, buffer, &index)) {
    errno = ENOSPC;
    return cx_vfio_fail ("find a bus address for a DMA buffer", error);
  }

  struct vfio_iommu_type1_dma_map map = { .argsz = sizeof map,
    .flags = VFIO_DMA_MAP_FLAG_READ | VFIO_DMA_MAP_FLAG_WRITE,
    .vaddr = (guintptr) buffer->data,
    .iova = buffer->address.value,
    .size = buffer->size };

  if (ioctl (self->container, VFIO_IOMMU_MAP_DMA, &map) == 0) {
    g_array_insert_val (self->buffers, index, *buffer);
    return TRUE;
  }
  return cx_vfio_fail_to_map (buffer->size, error);
}

gboolean
cx_vfio_group_map (CxVfioGroup *self, gsize size, CxDmaBuffer *buffer, GError **error)
{
  const gsize page = sysconf (_SC_PAGESIZE);
  CxDmaBuffer mapped = { .size = (size + page - 1) / page * page };

  mapped.data =
      mmap (NULL, mapped.size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped.data == MAP_FAILED)
    return cx_vfio_fail ("allocate a DMA buffer", error);
  /* After a fork, copy-on-write could leave the card with pages that are no longer ours. */
  madvise (mapped.data, mapped.size, MADV_DONTFORK);
  if (!pin (self, page, &mapped, error)) {
    munmap (mapped.data, mapped.size);
    return FALSE;
  }
  *buffer = mapped;
  buffer->size = size;
  return TRUE;
}

void
cx_vfio_group_unmap (CxVfioGroup *self, const CxDmaBuffer *buffer)
{
  g_mutex_lock (&lock);
  for (guint i = 0; i < self->buffers->len; i++) {
    const CxDmaBuffer mapped = g_array_index (self->buffers, CxDmaBuffer, i);
    struct vfio_iommu_type1_dma_unmap unmap = {
      .argsz = sizeof unmap, .iova = mapped.address.value, .size = mapped.size
    };

    if (mapped.data == buffer->data) {
      ioctl (self->container, VFIO_IOMMU_UNMAP_DMA, &unmap);
      munmap (mapped.data, mapped.size);
      g_array_remove_index (self->buffers, i);
      break;
    }
  }
  g_mutex_unlock (&lock);
}
