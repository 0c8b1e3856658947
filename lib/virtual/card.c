/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The life of a card: power-up, options, reset and the end. */
#include "virtual/ffmpeg.h"
#include "virtual/parts.h"

const VcUnit *
vc_unit_of (const VcCard *card, VcProcessor processor)
{
  if (processor == VC_ENCODER)
    return card->encoder ? &vc_encoder_unit : NULL;
  return card->output ? &vc_output_unit : NULL;
}

void
vc_set_signal_lost (VcCard *card, VcSignalLoss cause, gboolean lost)
{
  card->signal_losses = lost ? card->signal_losses | cause : card->signal_losses & ~cause;
  vc_board_set_signal (card->board, card->signal_losses == 0);
}

static void
trace_board (gpointer card, const gchar *line)
{
  const gchar *space = strchr (line, ' ');
  g_autofree gchar *event = space ? g_strndup (line, space - line) : g_strdup (line);

  vc_trace (card, event, "%s", space ? space + 1 : "");
}

static void
report_board_violation (gpointer card, const gchar *line)
{
  vc_violation (card, "%s", line);
}

static void
reset_core (VcCard *card)
{
  memset (card->registers, 0, sizeof card->registers);
  vc_pci_reset (card);
  vc_firmware_reset (card);
  vc_dma_reset (card);
  vc_irq_reset (card);
}

static gboolean
check_output_options (const VcCard *card, GError **error)
{
  if (card->identity->has_tv_output || (!card->options.output && !card->options.received))
    return TRUE;
  g_set_error (error, VC_ERROR, CX2341X_ERROR_UNSUPPORTED,
      "The virtual %s has no decoder or TV output, so it cannot have the option %s. "
      "Use board=" VC_DEFAULT_BOARD ".",
      card->identity->name, card->options.output ? "output" : "received");
  return FALSE;
}

static gboolean
configure (VcCard *card, GError **error)
{
  gboolean only_replays = card->options.replay && !card->options.input && !card->options.output;

  if (!check_output_options (card, error) || !vc_options_check_files (&card->options, error) ||
      (!only_replays && !vc_ffmpeg_load (error)))
    return FALSE;
  for (VcProcessor processor = 0; processor < VC_PROCESSORS; processor++) {
    const VcUnit *unit = vc_unit_of (card, processor);

    if (unit && unit->configure && !unit->configure (card, error))
      return FALSE;
  }
  if (!vc_log_configure (card, error))
    return FALSE;
  vc_faults_configure (card);
  return TRUE;
}

static gboolean
power_up (VcCard *card, GError **error)
{
  const VcBoardHooks hooks = { trace_board, report_board_violation, card };
  gboolean has_decoder = card->identity->device_id == CX_PCI_DEVICE_CX23415;

  card->board = vc_board_new (card->identity, &hooks);
  card->memory[VC_ENCODER] = vc_memory_new ();
  card->memory[VC_DECODER] = has_decoder ? vc_memory_new () : NULL;
  vc_log_create (card);
  vc_faults_create (card);
  reset_core (card);
  if (!vc_encoder_unit.create (card, error) ||
      (has_decoder && !vc_output_unit.create (card, error)) || !configure (card, error))
    return FALSE;
  vc_clock_start (card);
  return TRUE;
}

VcCard *
vc_card_new (GHashTable *options, const VcHost *host, gpointer user_data, GError **error)
{
  VcOptions parsed;
  VcCard *card;
  gboolean ok;

  vc_options_init (&parsed);
  if (!vc_options_add (&parsed, options, error))
    return NULL;
  card = g_new0 (VcCard, 1);
  card->options = parsed;
  card->identity = vc_board_find (parsed.board ? parsed.board : VC_DEFAULT_BOARD);
  card->host = host;
  card->host_data = user_data;
  card->parts = g_new0 (struct VcParts, 1);
  g_mutex_init (&card->lock);
  vc_clock_create (card);

  vc_lock (card);
  ok = power_up (card, error);
  vc_unlock (card);
  if (!ok)
    g_clear_pointer (&card, vc_card_free);
  return card;
}

static gboolean
check_late_options (const VcCard *card, const VcOptions *before, GError **error)
{
  if (card->options.board && vc_board_find (card->options.board) != card->identity) {
    g_set_error (error, VC_ERROR, CX2341X_ERROR_INVALID,
        "The virtual card is already running as a %s. Give board=%s to every element that uses it.",
        card->identity->name, card->options.board);
    return FALSE;
  }
  if (card->options.speed != before->speed && vc_clock_get_pace (card) >= VC_PACE_STREAM) {
    g_set_error (error, VC_ERROR, CX2341X_ERROR_BUSY,
        "The virtual card's speed cannot change while it is streaming. "
        "Give speed to the first element that uses it.");
    return FALSE;
  }
  return TRUE;
}

gboolean
vc_card_add_options (VcCard *card, GHashTable *options, GError **error)
{
  VcOptions before;
  gboolean ok;

  vc_lock (card);
  vc_work_wait (card);
  before = card->options;
  ok = vc_options_add (&card->options, options, error) &&
      check_late_options (card, &before, error) && configure (card, error);
  if (!ok) {
    vc_options_undo (&card->options, &before);
    configure (card, NULL);
  }
  vc_clock_speed_changed (card);
  vc_unlock (card);
  return ok;
}

void
vc_reset (VcCard *card)
{
  vc_work_wait (card);
  vc_trace (card, "reset", "pci");
  vc_firmware_hang (card);
  reset_core (card);
  for (VcProcessor processor = 0; processor < VC_PROCESSORS; processor++) {
    const VcUnit *unit = vc_unit_of (card, processor);

    if (unit && unit->reset)
      unit->reset (card);
  }
}

void
vc_card_reset (VcCard *card)
{
  vc_lock (card);
  vc_reset (card);
  vc_unlock (card);
}

void
vc_card_watch_tv (VcCard *card, CxTvFunc func, gpointer user_data)
{
  vc_lock (card);
  vc_work_wait (card);
  card->tv_func = func;
  card->tv_user_data = user_data;
  vc_unlock (card);
}

void
vc_card_free (VcCard *card)
{
  vc_clock_stop (card);
  g_mutex_lock (&card->lock);
  for (VcProcessor processor = 0; processor < VC_PROCESSORS; processor++) {
    const VcUnit *unit = vc_unit_of (card, processor);

    if (unit)
      unit->destroy (card);
  }
  vc_log_destroy (card);
  g_mutex_unlock (&card->lock);

  vc_faults_destroy (card);
  vc_clock_destroy (card);
  vc_board_free (card->board);
  vc_options_clear (&card->options);
  g_mutex_clear (&card->lock);
  g_clear_pointer (&card->memory[VC_ENCODER], vc_memory_free);
  g_clear_pointer (&card->memory[VC_DECODER], vc_memory_free);
  g_free (card->parts);
  g_free (card);
}
