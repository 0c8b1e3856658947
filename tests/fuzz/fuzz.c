/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "fuzz.h"

#include "vbi/ivtv-packet.h"

#include <glib/gstdio.h>
#include <string.h>

FuzzInput
fuzz_input (const guint8 *data, gsize size)
{
  FuzzInput input = { data, size, 0 };

  for (guint i = 0; i < FUZZ_STEERING_SIZE && input.size > 0; i++, input.size--)
    input.steering |= (guint32) *input.data++ << 8 * i;
  return input;
}

guint
fuzz_choose (FuzzInput *input, guint count)
{
  /* Xorshift, which stays at 0. */
  input->steering ^= input->steering << 13;
  input->steering ^= input->steering >> 17;
  input->steering ^= input->steering << 5;
  return input->steering % count;
}

guint8 *
fuzz_take (FuzzInput *input, gsize size)
{
  const gsize there = MIN (size, input->size);
  guint8 *copy = g_malloc0 (MAX (size, 1));

  if (there > 0)
    memcpy (copy, input->data, there);
  input->data += there;
  input->size -= there;
  return copy;
}

guint8 *
fuzz_take_piece (FuzzInput *input, gsize *size)
{
  const guint longest = 1u << fuzz_choose (input, 14);
  const gsize wanted = input->steering == 0 ? input->size : 1 + fuzz_choose (input, longest);

  *size = MIN (wanted, input->size);
  return *size > 0 ? fuzz_take (input, *size) : NULL;
}

void
fuzz_touch (const guint8 *data, gsize size)
{
  g_free (g_memdup2 (data, size));
}

void
fuzz_add_seed (gconstpointer data, gsize size)
{
  static const guint32 steerings[] = { 0, 0x01010101, 0x12345678, 0xC0FFEE42 };
  static guint count;

  g_assert_cmpint (g_mkdir_with_parents ("seeds", 0755), ==, 0);
  for (gsize i = 0; i < G_N_ELEMENTS (steerings); i++) {
    const guint32 steering = GUINT32_TO_LE (steerings[i]);
    g_autoptr (GByteArray) seed = g_byte_array_new ();
    g_autofree gchar *path = g_strdup_printf ("seeds/%03u", count++);

    g_byte_array_append (seed, (const guint8 *) &steering, sizeof steering);
    g_byte_array_append (seed, data, size);
    g_assert_true (g_file_set_contents_full (path, (const gchar *) seed->data, seed->len,
        G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_ONLY_EXISTING, 0644, NULL));
  }
}

void
fuzz_add_text_seeds (const gchar *const *texts)
{
  for (; *texts != NULL; texts++)
    fuzz_add_seed (*texts, strlen (*texts));
}

GBytes *
fuzz_make_clip (const gchar *options)
{
  test_run ("ffmpeg -nostdin -y -v error -f lavfi -i testsrc2=size=32x32:duration=0.4"
            " -f lavfi -i sine=sample_rate=48000:duration=0.4 -bitexact"
            " -c:v mpeg2video -q:v 31 -g 4 -bf 2 -c:a mp2 -b:a 32k %s clip",
      options);

  GBytes *clip = test_read_file ("clip");

  g_unlink ("clip");
  return clip;
}

void
fuzz_add_clip_seed (const gchar *options)
{
  g_autoptr (GBytes) clip = fuzz_make_clip (options);

  fuzz_add_seed (g_bytes_get_data (clip, NULL), g_bytes_get_size (clip));
}

void
fuzz_add_program_seeds (void)
{
  static const Cx2341xVbiLine caption = { CX2341X_VBI_CAPTION, 0, 21, { 0xC8, 0xE9 } };
  g_autoptr (GByteArray) joined =
      g_bytes_unref_to_array (fuzz_make_clip ("-f vob -packetsize 400"));
  g_autoptr (GBytes) second = fuzz_make_clip ("-f vob -packetsize 300 -flags +ilme+ildct");
  guint8 vbi[CX_VBI_MAX_PACK_SIZE];

  g_byte_array_append (joined, vbi, cx_vbi_write_pack (&caption, 1, 0, 1, 60000, vbi));
  g_byte_array_append (joined, g_bytes_get_data (second, NULL), g_bytes_get_size (second));
  fuzz_add_seed (joined->data, joined->len);
  fuzz_add_clip_seed ("-f vob -packetsize 200 -output_ts_offset 95443");
  fuzz_add_clip_seed ("-f mpeg -packetsize 300 -c:v mpeg1video -ar 44100");
  fuzz_add_clip_seed ("-f dvd -c:a ac3");
}
