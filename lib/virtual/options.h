/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The options of a `virtual:` device string. */
#pragma once

#include "virtual/card.h"

#include <stdio.h>

#define VC_ERROR (g_quark_from_static_string (CX_ERROR_DOMAIN_NAME)) /* codes: Cx2341xError */

#define VC_SPEED_MAX 0.0

/* Strings are NULL until given, and never change afterwards. */
typedef struct {
  gchar *board;
  gchar *input;
  gchar *output;
  gchar *replay;
  gchar *received;
  gchar *fault;
  gchar *trace;
  gchar *stats;
  gchar *chips;
  gboolean loop;
  gdouble speed;
  gdouble clock; /* seconds */
} VcOptions;

void vc_options_init (VcOptions *options);
void vc_options_clear (VcOptions *options);
/* Checks the names and values in `table`, and takes them over if all are good. Opens no file. */
gboolean vc_options_add (VcOptions *options, GHashTable *table, GError **error);
/* Takes back what has been added since `before`, a shallow copy, was made. */
void vc_options_undo (VcOptions *options, const VcOptions *before);

/* Refuses options that would overwrite a file that the card reads. */
gboolean vc_options_check_files (const VcOptions *options, GError **error);
/* Opens the file that an option names, with fopen()'s `mode`. */
FILE *vc_option_open (const gchar *option, const gchar *path, const gchar *mode, GError **error);
