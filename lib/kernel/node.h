/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* System calls on a card's nodes, and their failures in words. */
#pragma once

#include "kernel/kernel-private.h"

/* Parts of a card that the driver would let two processes fight over. */
typedef enum {
  CX_LOCK_DECODER,
  CX_LOCK_OSD,
} CxNodeLock;

/* Fails if the card has gone, whether or not its driver has noticed. */
gboolean cx_node_check_presence (CxKernel *self, GError **error);

/* Opens a device, such as "/dev/video0", to read and write without blocking; -1 on failure. */
int cx_node_open_path (CxKernel *self, const gchar *path, GError **error);
int cx_node_open (CxKernel *self, CxNode node, GError **error);
/* Closes `*fd` unless it is -1, which it then is. */
void cx_node_close (int *fd);

/* 0, or the error number. A signal does not interrupt it. */
int cx_node_ioctl (int fd, unsigned long request, void *argument);

/* Sets `error` from the error number of a call that was to do `action` ("select the input"), and
 * returns FALSE. */
gboolean cx_node_fail (CxKernel *self, int number, const gchar *action, GError **error);

/* The two above in one. */
gboolean cx_node_call (CxKernel *self, int fd, unsigned long request, void *argument,
    const gchar *action, GError **error);

/* Locks that other processes using this library respect. They end with the process. */
gboolean cx_node_lock (CxKernel *self, CxNodeLock lock, GError **error);
void cx_node_unlock (CxKernel *self, CxNodeLock lock);
gboolean cx_node_is_locked_by_other (CxKernel *self, CxNodeLock lock);
