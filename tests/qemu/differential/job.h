/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The job that both drivers do: the same steps, in the terms of each. */
#pragma once

#include <cx2341x/device.h>

#define JOB_MAX_SETTINGS 8
#define JOB_CLIP "clip.mpg"

typedef struct {
  const gchar *name; /* the `board` option */
  gint inputs;
  gint unity_volume; /* under Linux */
  gboolean has_radio;
  gboolean has_decoder;
} Board;

typedef struct {
  gchar *name;
  gchar *shell; /* for Linux */

  /* For our driver: the controls first, then the pipeline, if there is one */
  struct {
    Cx2341xControl control;
    gint value;
  } settings[JOB_MAX_SETTINGS];
  guint setting_count;
  const gchar *pipeline;
  gboolean stays_up; /* the step ends at the pipeline's EOS, before it stops */
} Step;

/* An array of Step, which starts with a card that has just been switched on. */
GArray *job_new (const Board *board);
