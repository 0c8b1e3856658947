/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A lock at which brief users go before slow ones. A state change makes several brief calls in a
 * row, and should wait for one restart of the encoder at most. */
#pragma once

#include <glib.h>

typedef struct {
  GMutex lock;
  GCond changed;
  gboolean taken;
  guint hurried;         /* brief users who are waiting */
  gboolean held_up;      /* the holder is a brief user who had to wait, or came right after one */
  gint64 reserved_until; /* for that user's next call */
} CxTurnstile;

void cx_turnstile_init (CxTurnstile *self);
void cx_turnstile_clear (CxTurnstile *self);

typedef enum {
  CX_TURN_BRIEF,
  CX_TURN_SLOW,
} CxTurnKind;

/* For g_autoptr. */
typedef CxTurnstile CxTurn;

CxTurn *cx_turn_take (CxTurnstile *self, CxTurnKind kind);
void cx_turn_end (CxTurn *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CxTurn, cx_turn_end)

/* Whether a brief user is waiting. */
gboolean cx_turnstile_is_pressed (CxTurnstile *self);
