/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Preloaded into QEMU: keeps small blocks intact for a while after they are freed.
 *
 * On a busy host, QEMU 7.2 crashes at the end of a register access that has changed the memory map,
 * as it touches the memory region through which the access came. The likely cause is that the proxy
 * device gives up QEMU's main lock during such a change, which lets another thread free the region.
 */
#include <malloc.h>
#include <stdatomic.h>

#define KEPT_BLOCKS 65536
#define LARGEST_KEPT 16384

/* glibc's own free() */
void __libc_free (void *block);

void
free (void *ptr)
{
  static void *_Atomic kept[KEPT_BLOCKS];
  static atomic_uint next;

  if (ptr != NULL && malloc_usable_size (ptr) <= LARGEST_KEPT)
    ptr = atomic_exchange (&kept[atomic_fetch_add (&next, 1) % KEPT_BLOCKS], ptr);
  __libc_free (ptr);
}
