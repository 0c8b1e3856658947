/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "control.h"

#include "virtual/parts.h"

#include <stdio.h>
#include <stdlib.h>

#define TV_DEADLINE (60 * G_USEC_PER_SEC)

static gboolean
fail (GError **error, const gchar *text)
{
  g_set_error_literal (error, VC_ERROR, CX2341X_ERROR_INVALID, text);
  return FALSE;
}

static void
take_frame (const CxTvFrame *frame, gpointer user_data)
{
  GString *file = g_string_new (NULL);

  g_string_printf (file, "YUV4MPEG2 W%d H%d F%s C444\nFRAME\n", frame->width, frame->height,
      frame->height == 576 ? "25:1" : "30000:1001");
  for (guint i = 0; i < G_N_ELEMENTS (frame->planes); i++)
    g_string_append_len (file, (const gchar *) frame->planes[i], frame->width * frame->height);
  g_async_queue_push (user_data, g_string_free_to_bytes (file));
}

static gboolean
save_tv_frame (VcCard *card, const gchar *path, GError **error)
{
  g_autoptr (GAsyncQueue) frames = g_async_queue_new_full ((GDestroyNotify) g_bytes_unref);
  g_autoptr (GBytes) begun_earlier = NULL;
  g_autoptr (GBytes) frame = NULL;

  vc_card_watch_tv (card, take_frame, frames);
  begun_earlier = g_async_queue_timeout_pop (frames, TV_DEADLINE);
  if (begun_earlier != NULL)
    frame = g_async_queue_timeout_pop (frames, TV_DEADLINE);
  vc_card_watch_tv (card, NULL, NULL);

  if (frame == NULL)
    return fail (error, "the TV shows nothing");
  return g_file_set_contents (
      path, g_bytes_get_data (frame, NULL), (gssize) g_bytes_get_size (frame), error);
}

static gboolean
print_stats (VcCard *card, const gchar *list, GString *reply, GError **error)
{
  g_auto (GStrv) names = g_strsplit (list, ",", -1);

  for (gchar **name = names; *name != NULL; name++) {
    gint64 value = vc_card_get_stat (card, *name);

    if (value < 0)
      return fail (error, "the card has no such counter");
    g_string_append_printf (reply, "%" G_GINT64_FORMAT "\n", value);
  }
  return TRUE;
}

static void
print_chips (VcCard *card, GString *reply)
{
  g_autofree gchar *dump = NULL;

  vc_lock (card);
  dump = vc_board_dump (card->board);
  vc_unlock (card);
  g_string_append (reply, dump);
}

static void
mark_trace (VcCard *card, const gchar *text)
{
  vc_lock (card);
  vc_trace (card, "mark", "%s", text);
  vc_unlock (card);
}

static gboolean
obey (Slot *slot, const gchar *verb, const gchar *argument, GString *reply, GError **error)
{
  VcCard *card = slot_get_card (slot);

  if (g_str_equal (verb, "plug"))
    return slot_plug (slot, argument, error);
  if (g_str_equal (verb, "unplug"))
    slot_unplug (slot);
  else if (g_str_equal (verb, "violations"))
    g_string_append_printf (reply, "%" G_GINT64_FORMAT "\n", slot_count_violations (slot));
  else if (card == NULL)
    return fail (error, "the slot is empty");
  else if (g_str_equal (verb, "set"))
    return slot_add_options (slot, argument, error);
  else if (g_str_equal (verb, "stat"))
    return print_stats (card, argument, reply, error);
  else if (g_str_equal (verb, "tv"))
    return save_tv_frame (card, argument, error);
  else if (g_str_equal (verb, "chips"))
    print_chips (card, reply);
  else if (g_str_equal (verb, "mark"))
    mark_trace (card, argument);
  else
    return fail (error, "unknown request");
  return TRUE;
}

static void
answer (int socket, const gchar *request, Slot *const *slots, guint count)
{
  g_auto (GStrv) words = g_strsplit (request, " ", 3);
  g_autoptr (GString) reply = g_string_new (NULL);
  g_autoptr (GError) error = NULL;
  guint64 index = 0;

  if (g_strv_length (words) < 3)
    fail (&error, "incomplete request");
  else if (g_ascii_string_to_unsigned (words[0], 10, 0, count - 1, &index, &error))
    obey (slots[index], words[1], words[2], reply, &error);

  if (error != NULL)
    dprintf (socket, "error %s\n", error->message);
  else
    dprintf (socket, "%sok\n", reply->str);
}

void
control_serve (int socket, Slot *const *slots, guint count)
{
  FILE *requests = fdopen (socket, "r");
  char *line = NULL;
  size_t room = 0;

  g_assert_nonnull (requests);
  while (getline (&line, &room, requests) > 0) {
    line[strcspn (line, "\n")] = '\0';
    answer (socket, line, slots, count);
  }
  free (line);
  fclose (requests);
}
