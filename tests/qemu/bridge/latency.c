/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "latency.h"

#include "virtual/parts.h"

enum {
  SAFE_LINES = 100,
  UNAIDED_LOOKS = 2,
  MOST_RETRIES = 2000,
  RETRY_MICROSECONDS = 1000,
};

static gboolean
is_late (guint64 position)
{
  return position >> 16 >= SAFE_LINES;
}

/* The standard cannot change then, so a look has another purpose. */
static gboolean
is_streaming (VcCard *card)
{
  VcPace pace;

  vc_lock (card);
  pace = vc_clock_get_pace (card);
  vc_unlock (card);
  return pace >= VC_PACE_STREAM;
}

guint64
latency_read (Latency *self, VcCard *card, guint32 address, guint size)
{
  const gboolean in_interrupt_handler = self->last_address == CX_REG_IRQ_STATUS;
  guint64 value = vc_card_read (card, address, size);

  self->last_address = address;
  if (address != CX_REG_DISPLAY_POSITION || in_interrupt_handler || value == G_MAXUINT32)
    return value;
  if (self->late_looks >= UNAIDED_LOOKS && !is_streaming (card)) {
    for (guint retry = 0; retry < MOST_RETRIES && is_late (value); retry++) {
      g_usleep (RETRY_MICROSECONDS);
      value = vc_card_read (card, address, size);
    }
  }
  self->late_looks = is_late (value) ? self->late_looks + 1 : 0;
  return value;
}
