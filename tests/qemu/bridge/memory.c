/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "memory.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>

#define PAGE_BITS 12
#define PAGE_BYTES ((guint64) 1 << PAGE_BITS)
#define LEVEL_BITS 9
#define ENTRY_ADDRESS G_GUINT64_CONSTANT (0x000FFFFFFFFFF000)

enum {
  ENTRY_PRESENT = 1 << 0,
  ENTRY_READ = 1 << 0,
  ENTRY_WRITE = 1 << 1,
  ENTRY_LARGE_PAGE = 1 << 7,
  CONTEXT_PASS_THROUGH = 2,
};

void
memory_clear (Memory *self)
{
  for (guint i = 0; i < self->count; i++)
    munmap (self->regions[i].data, self->regions[i].size);
  self->count = 0;
}

void
memory_add_region (Memory *self, guint64 address, guint64 size, int fd, guint64 offset)
{
  guint8 *data = mmap (NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, (off_t) offset);

  g_assert_cmpuint (self->count, <, MEMORY_MAX_REGIONS);
  if (data == MAP_FAILED)
    g_error ("cannot map the guest's memory: %s", g_strerror (errno));
  self->regions[self->count++] = (MemoryRegion){ address, size, data };
}

/* Regions are whole pages, so the rest of the page is there too. */
static guint8 *
find_physical (const Memory *self, guint64 address)
{
  for (guint i = 0; i < self->count; i++)
    if (address - self->regions[i].address < self->regions[i].size)
      return self->regions[i].data + (address - self->regions[i].address);
  return NULL;
}

/* Word `index` of the table that `entry` points to; 0, which is "not present", outside memory. */
static guint64
read_table (const Memory *self, guint64 entry, guint index)
{
  const guint8 *table = find_physical (self, entry & ENTRY_ADDRESS);
  guint64 word = 0;

  if (table != NULL)
    memcpy (&word, table + index * sizeof word, sizeof word);
  return GUINT64_FROM_LE (word);
}

static guint8 *
translate (const Memory *self, const Requester *requester, guint64 address, guint64 access)
{
  guint64 root, entry;
  guint levels;

  if (requester->root_table == 0)
    return find_physical (self, address);

  root = read_table (self, requester->root_table, 2 * requester->bus);
  entry = read_table (self, root, 2 * requester->device_function);
  if (!(root & entry & ENTRY_PRESENT))
    return NULL;
  if ((entry >> 2 & 3) == CONTEXT_PASS_THROUGH)
    return find_physical (self, address);

  levels = MIN (2 + (read_table (self, root, 2 * requester->device_function + 1) & 7), 5);
  for (guint shift = PAGE_BITS + LEVEL_BITS * (levels - 1);; shift -= LEVEL_BITS) {
    guint64 within = ((guint64) 1 << shift) - 1;

    entry = read_table (self, entry, address >> shift & ((1 << LEVEL_BITS) - 1));
    if (!(entry & access))
      return NULL;
    if (shift == PAGE_BITS || entry & ENTRY_LARGE_PAGE)
      return find_physical (self, (entry & ENTRY_ADDRESS & ~within) | (address & within));
  }
}

/* One of `to` and `from` is NULL, and stands for the guest's memory. */
static gboolean
copy (const Memory *self, const Requester *requester, guint64 address, guint8 *to,
    const guint8 *from, gsize size)
{
  for (gsize done = 0; done < size;) {
    gsize part = MIN (size - done, PAGE_BYTES - (address + done) % PAGE_BYTES);
    guint8 *guest = translate (self, requester, address + done, to ? ENTRY_READ : ENTRY_WRITE);

    if (guest == NULL)
      return FALSE;
    memcpy (to ? to + done : guest, from ? from + done : guest, part);
    done += part;
  }
  return TRUE;
}

gboolean
memory_read (
    const Memory *self, const Requester *requester, guint64 address, void *data, gsize size)
{
  return copy (self, requester, address, data, NULL, size);
}

gboolean
memory_write (
    const Memory *self, const Requester *requester, guint64 address, const void *data, gsize size)
{
  return copy (self, requester, address, NULL, data, size);
}
