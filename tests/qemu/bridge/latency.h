/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Makes up for the guest's scheduling latency where a driver cannot bear it.
 *
 * The TV standard must be set in the first 6 ms of a frame. Linux looks at the beam four times,
 * waking at each vsync, then warns and goes ahead. An emulated guest on a busy host can be too late
 * every time. So after two late looks the next is held up until the beam is at the top: the guest
 * merely seems to have been descheduled again, this time luckily, and the card is untouched. */
#pragma once

#include "virtual/card.h"

/* Zeroed at first. */
typedef struct {
  guint32 last_address;
  guint late_looks;
} Latency;

/* vc_card_read(), which may take up to a frame longer. */
guint64 latency_read (Latency *self, VcCard *card, guint32 address, guint size);
