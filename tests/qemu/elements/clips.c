/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "clips.h"

void
clips_make_signal (void)
{
  if (!g_file_test ("signal.mkv", G_FILE_TEST_EXISTS))
    test_make_clip (
        360, 288, "25", SIGNAL_FRAMES, "-c:v mpeg2video -q:v 2 -c:a pcm_s16le signal.mkv");
}

void
clips_use_signal (void)
{
  clips_make_signal ();
  way_use_card ("input=signal.mkv");
}

void
clips_make_film (void)
{
  if (g_file_test ("film.mpg", G_FILE_TEST_EXISTS))
    return;
  test_make_clip (720, 576, "25", FILM_FRAMES,
      "-c:v mpeg2video -b:v 1500k -bf 2 -g " G_STRINGIFY (
          FILM_GOP) " -aspect 4:3 -c:a mp2 -f vob film.mpg");
  test_run ("[ $(($(stat -c %%s film.mpg) %% 65536)) -gt 4096 ]");
}

gchar *
clips_list_numbers (const gchar *path, const gchar *filter)
{
  g_autoptr (GArray) numbers = test_read_frame_numbers (path, filter);
  GString *text = g_string_new (NULL);
  gint last = -1;

  for (guint i = 0; i < numbers->len; i++) {
    const gint number = g_array_index (numbers, gint, i);

    if (number >= 0 && number != last)
      g_string_append_printf (text, "%d ", last = number);
  }
  return g_string_free (text, FALSE);
}

gchar *
clips_count (gint first, gint last)
{
  GString *text = g_string_new (NULL);

  for (gint number = first; number <= last; number++)
    g_string_append_printf (text, "%d ", number);
  return g_string_free (text, FALSE);
}

Colour
clips_get_colour (const gchar *path, const gchar *filter, gint x, gint y)
{
  g_autofree gchar *first = g_strconcat (filter, ",trim=end_frame=1", NULL);
  g_autoptr (GBytes) picture = test_decode_video (path, first, "rgb24");

  return judge_get_colour (picture, x, y);
}

void
clips_assert_probe (
    const gchar *path, const gchar *stream, const gchar *entries, const gchar *expected)
{
  g_autofree gchar *found = test_probe (path, stream, entries);

  test_assert_contains (g_strdelimit (found, "\n", ' '), expected);
}
