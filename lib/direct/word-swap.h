/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The card keeps MPEG and VBI bytes reversed within each 32-bit word, on every host. */
#pragma once

#include <glib.h>

/* In place. `size` is a multiple of 4. */
void cx_swap_words (guint8 *data, gsize size);
void cx_swap_words_portable (guint8 *data, gsize size);
