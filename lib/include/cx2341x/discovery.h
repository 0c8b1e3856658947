/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The machine's real cards. Nothing here opens one, so nothing disturbs a card that is in use. */
#pragma once

#include <cx2341x/device.h>

G_BEGIN_DECLS

/* Owned by the library, which may add fields at the end. */
typedef struct {
  const gchar *id;         /* its device string */
  const gchar *name;       /* the likeliest; an open card knows better */
  const gchar *driver;     /* NULL if it is bound to none */
  const gchar *sysfs_path; /* of the PCI function or USB interface */
  const gchar *node;       /* its MPEG capture node; NULL without a V4L2 driver */
  guint16 vendor_id;
  guint16 product_id;
  Cx2341xCapabilities capabilities; /* the CAPTURE ones, DECODE and OSD, as far as they show */
  gboolean usable;                  /* its driver is one that the library works with */
} Cx2341xCardEntry;

/* An array of Cx2341xCardEntry that owns them, in the order in which "auto" tries them. */
CX2341X_API GPtrArray *cx2341x_list_cards (void);

typedef struct Cx2341xCardWatch Cx2341xCardWatch;

/* Runs on the watch's own thread when the list may have changed. It must not free the watch. */
typedef void (*Cx2341xCardWatchFunc) (gpointer user_data);

CX2341X_API Cx2341xCardWatch *cx2341x_card_watch_new (
    Cx2341xCardWatchFunc func, gpointer user_data, GError **error);
/* Once this returns, the function is not running and will not run again. */
CX2341X_API void cx2341x_card_watch_free (Cx2341xCardWatch *self);

typedef enum {
  CX2341X_FINDING_GOOD,
  CX2341X_FINDING_LIMIT,   /* some feature will not work */
  CX2341X_FINDING_PROBLEM, /* the card will not work */
} Cx2341xFindingKind;

/* Owned by the library, which may add fields at the end. */
typedef struct {
  Cx2341xFindingKind kind;
  const gchar *card; /* its id; NULL for the machine as a whole */
  const gchar *text; /* what was found, and unless that is good, the remedy */
} Cx2341xFinding;

/* What stands between this user and working cards: an array of Cx2341xFinding that owns them. */
CX2341X_API GPtrArray *cx2341x_check_system (void);

G_END_DECLS
