/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Recording from the stand-in's cards. */
#pragma once

#include "machine.h"
#include "support/pipeline.h"

/* cx2341xenc, named "enc", with those properties, writing one second to "out.mpg". */
TestPipeline *recording_new (const gchar *format, ...) G_GNUC_PRINTF (1, 2);
/* Plays that to its end, with no warning. The file must be a clean start of the card's stream. */
void record (const gchar *format, ...) G_GNUC_PRINTF (1, 2);
/* It must fail with one resource error of that code, which contains `text`. */
void assert_refused (const gchar *properties, GstResourceError code, const gchar *text);

/* How many of the file's pictures are the clip's, from the first and with none left out. */
guint count_in_order (const gchar *path);
