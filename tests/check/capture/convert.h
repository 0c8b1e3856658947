/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The library's splicer and transport stream writer, driven without a card. */
#pragma once

#include "mpeg/ts-writer.h"

/* Feeds a program stream in random pieces of up to `piece` bytes, each in memory of its own size.
 * `pattern` has a letter a GOP, and its last repeats: k keeps, d drops, j keeps and joins. Without
 * a `program`, the result is a program stream too. */
GBytes *convert (GBytes *input, const gchar *pattern, const CxTsProgram *program, gint piece);
/* Keeps all that it can of an input that breaks off every `period` bytes. */
GBytes *convert_with_breaks (GBytes *input, const CxTsProgram *program, gsize period);
/* One letter a picture, in stream order, as the index gets them. */
gchar *convert_to_picture_types (GBytes *input);
