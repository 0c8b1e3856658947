/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A bus in front of a virtual card's, which outlives the driver and can spoil what passes. */
#pragma once

#include "bus/bus.h"

typedef struct {
  CxBus bus;
  CxBus *card;
  gint firmware_starts;  /* counted */
  gint dma_always_fails; /* atomic: every transfer is reported as failed */
  gint drops_writes;     /* atomic */
  gint drops_vpu_starts; /* so many are swallowed */
} Spy;

Spy *spy_new (const gchar *device_string);
void spy_free (Spy *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Spy, spy_free)
