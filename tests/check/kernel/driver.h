/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Between the parts of the stand-in. Calls are made under one lock. */
#pragma once

#include "machine.h"

typedef enum {
  ROLE_MPEG,
  ROLE_YUV,
  ROLE_OTHER,
  ROLE_FRAMEBUFFER,
} Role;

/* An open node. */
typedef struct {
  Card *card;
  Role role;
  gsize position; /* in the raw video */
} Handle;

extern GRecMutex machine_lock;

/* FALSE if `path` is no node of a card. */
gboolean machine_find_node (const gchar *path, Handle *handle);
GBytes *machine_get_stream (void);
/* Tells sysfs that the card's `owner` has changed. */
void machine_show_streaming (const Card *card);
void machine_drop_off_bus (const Card *card);
/* The address of the card's framebuffer, or 0 without ivtvfb. */
gsize machine_get_framebuffer (const Card *card);

void driver_reset (Card *card);
/* These return a result, or the negative error number. */
int driver_open (Handle *handle);
void driver_close (Handle *handle);
int driver_ioctl (Handle *handle, unsigned long request, void *argument);
gssize driver_read (Handle *handle, guint8 *data, gsize size);
/* The events now. If none, `*skip` says whether a wait of `timeout` ms may be taken as over. */
short driver_poll (Handle *handle, int timeout, gboolean *skip);

int controls_ioctl (Card *card, unsigned long request, void *argument);
