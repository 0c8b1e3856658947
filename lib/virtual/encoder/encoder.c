/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The encoder's firmware: takes commands, but captures nothing. */
#include "virtual/core.h"

static gboolean
create (VcCard *card, G_GNUC_UNUSED GError **error)
{
  card->encoder = g_malloc0 (1);
  return TRUE;
}

static void
destroy (VcCard *card)
{
  g_free (card->encoder);
}

void
vc_encoder_board_written (G_GNUC_UNUSED VcCard *card)
{
}

static gboolean
run_command (G_GNUC_UNUSED VcCard *card, G_GNUC_UNUSED CxCommand *command)
{
  return TRUE;
}

const VcUnit vc_encoder_unit = {
  .create = create,
  .destroy = destroy,
  .boot = vc_encoder_board_written,
  .halt = vc_encoder_board_written,
  .command = run_command,
};
