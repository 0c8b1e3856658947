/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the cards need of QEMU beyond their own sockets, over its qtest socket: the interrupt
 * controller's inputs and the IOMMU's root table. Any thread; nothing here waits for QEMU, which
 * cannot answer while it waits for a card. */
#pragma once

#include <glib.h>

typedef struct Machine Machine;

Machine *machine_new (int qtest_socket, gboolean has_iommu);
/* Waits for QEMU to close the socket. */
void machine_free (Machine *self);

/* One of the cards that share an input has raised or dropped its line. */
void machine_move_interrupt (Machine *self, guint input, gboolean raised);

/* Asks for the root table's address, which the guest sets once, long before any DMA. */
void machine_look_for_iommu (Machine *self);
/* 0 while addresses are not translated. */
guint64 machine_get_root_table (Machine *self);
