/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Stock ivtvfb draws on a virtual PVR-350, over a picture that the decoder has left. */
#include "judge.h"

#include <linux/videodev2.h>

#define OVERLAY_CONTROL "v4l2-ctl -d /dev/video16 "

/* The OSD holds upright stripes, and a second page with the same in reverse. */
enum {
  STRIPES = 6,
  STRIPE_WIDTH = 32,
  WIDTH = STRIPES * STRIPE_WIDTH,
  HEIGHT = 40,
  LEFT = 100,
  TOP = 60,
  KEYED_STRIPE = 2,
  TOLERANCE = 5,
};

/* Every channel is exact in 4, 5, 6 or 8 bits, give or take the tolerance. */
static const Colour stripes[STRIPES] = { { 255, 0, 0 }, { 0, 255, 0 }, { 0, 0, 255 },
  { 255, 255, 255 }, { 255, 170, 85 }, { 85, 0, 170 } };
static const Colour video = { 64, 128, 96 };

typedef struct {
  const gchar *name;
  guint bits;
  guint green_bits;
  guint local_alpha; /* the flag for its kind */
  guint8 alphas[STRIPES];
} Format;

static const Format formats[] = {
  { "indexed", 8, 8, V4L2_FBUF_FLAG_LOCAL_ALPHA, { 255, 0, 255, 128, 64, 192 } },
  { "rgb565", 16, 6, 0, { 255, 255, 255, 255, 255, 255 } },
  { "argb1555", 16, 5, V4L2_FBUF_FLAG_LOCAL_INV_ALPHA, { 255, 0, 255, 0, 255, 0 } },
  { "argb1444", 16, 4, V4L2_FBUF_FLAG_LOCAL_INV_ALPHA, { 255, 0, 255, 0, 255, 0 } },
  { "argb8888", 32, 8, V4L2_FBUF_FLAG_LOCAL_ALPHA, { 255, 0, 255, 128, 64, 192 } },
};

static const Format *const argb8888 = &formats[4];

static guint32
pack_colour (const Format *format, guint stripe)
{
  const guint green_bits = format->green_bits;
  const guint bits = green_bits == 6 ? 5 : green_bits;
  const guint32 rgb = (guint32) (stripes[stripe].red >> (8 - bits)) << (bits + green_bits) |
      (guint32) (stripes[stripe].green >> (8 - green_bits)) << bits |
      (guint32) (stripes[stripe].blue >> (8 - bits));

  if (bits == 8)
    return (guint32) format->alphas[stripe] << 24 | rgb;
  return format->alphas[stripe] == 0 ? 1U << 3 * bits | rgb : rgb;
}

static guint32
pack_pixel (const Format *format, guint stripe)
{
  return format->bits == 8 ? stripe : pack_colour (format, stripe);
}

static void
write_pages (const Format *format, gint width, gint height, gint pages)
{
  g_autoptr (GByteArray) pixels = g_byte_array_new ();

  for (gint i = 0; i < width * height * pages; i++) {
    guint stripe = i % width * STRIPES / width;
    guint32 pixel =
        GUINT32_TO_LE (pack_pixel (format, i < width * height ? stripe : STRIPES - 1 - stripe));

    g_byte_array_append (pixels, (const guint8 *) &pixel, format->bits / 8);
  }
  g_assert_true (g_file_set_contents ("pixels", (const gchar *) pixels->data, pixels->len, NULL));
}

static void
set_blending (Guest *guest, guint flags, gint global_alpha, guint32 key)
{
  guest_run (guest,
      IVTV_TOOL " /dev/video16 blend %u && " OVERLAY_CONTROL
                "--set-fmt-overlay global_alpha=%d,chromakey=%u",
      flags, global_alpha, key);
}

static Guest *
show_video (const Board *board)
{
  static const Board *showing;
  Guest *guest = session_use (board, "");

  if (showing == board)
    return guest;
  showing = board;
  test_run ("ffmpeg -nostdin -y -v error -f lavfi -i color=0x%02x%02x%02x:size=720x%d:rate=%s"
            " -frames 10 -c:v mpeg2video -g 1 -f vob flat.mpg && truncate -s %%65536 flat.mpg",
      video.red, video.green, video.blue, board_get_height (board), board_get_rate (board));
  guest_run (guest,
      "exec 3>/dev/video16; cat flat.mpg >&3;"
      " until [ $(card stat frames-shown) -ge 5 ]; do sleep 0.1; done;" OVERLAY_CONTROL
      "--decoder-cmd cmd=stop");
  return guest;
}

/* Writes of less than 4 KiB go through BAR0, and longer ones by DMA. */
static Guest *
show_stripes (const Board *board, const Format *format, guint write_size)
{
  Guest *guest = show_video (board);
  g_autoptr (GString) palette = g_string_new (NULL);

  guest_run (guest, IVTV_TOOL " /dev/fb0 mode %u %u %d %d %d %d %d", format->bits,
      format->green_bits, WIDTH, HEIGHT, 2 * HEIGHT, LEFT, TOP);
  for (guint stripe = 0; stripe < STRIPES; stripe++)
    g_string_append_printf (palette, " %u", pack_colour (format, stripe));
  if (format->bits == 8)
    guest_run (guest, IVTV_TOOL " /dev/fb0 palette%s", palette->str);
  write_pages (format, WIDTH, HEIGHT, 2);
  guest_run (guest, "dd if=pixels of=/dev/fb0 bs=%u status=none", write_size);
  set_blending (guest, 0, 0, 0);
  return guest;
}

static GBytes *
look_at_tv (Guest *guest)
{
  guest_run (guest, "card tv tv.y4m");
  return judge_read_picture ("tv.y4m");
}

static Colour
blend (Colour over, gint alpha)
{
  return (Colour){ video.red + (over.red - video.red) * alpha / 255,
    video.green + (over.green - video.green) * alpha / 255,
    video.blue + (over.blue - video.blue) * alpha / 255 };
}

static Colour
get_stripe (GBytes *tv, gint stripe)
{
  return judge_get_colour (tv, LEFT + stripe * STRIPE_WIDTH + STRIPE_WIDTH / 2, TOP + HEIGHT / 2);
}

static void
check_blending (Guest *guest, const Format *format, gboolean local, gint global, gboolean keyed)
{
  g_autoptr (GBytes) tv = NULL;

  g_test_message ("%s: local %d, global %d, key %d", format->name, local, global, keyed);
  set_blending (guest,
      (local ? format->local_alpha : 0) | (global < 255 ? V4L2_FBUF_FLAG_GLOBAL_ALPHA : 0) |
          (keyed ? V4L2_FBUF_FLAG_CHROMAKEY : 0),
      global, pack_pixel (format, KEYED_STRIPE));
  tv = look_at_tv (guest);
  for (gint stripe = 0; stripe < STRIPES; stripe++) {
    gint alpha = (local ? format->alphas[stripe] : 255) * global / 255;

    judge_colour (get_stripe (tv, stripe),
        blend (stripes[stripe], keyed && stripe == KEYED_STRIPE ? 0 : alpha), TOLERANCE);
  }
}

static void
test_formats (const Board *board)
{
  for (const Format *format = formats; format <= argb8888; format++) {
    Guest *guest = show_stripes (board, format, 65536);

    check_blending (guest, format, FALSE, 255, FALSE);
    check_blending (guest, format, TRUE, 255, FALSE);
    check_blending (guest, format, FALSE, 100, FALSE);
    check_blending (guest, format, FALSE, 255, TRUE);
    check_blending (guest, format, TRUE, 180, TRUE);
  }
}

/* The flicker filter blurs the first and the last line. */
static void
test_position (const Board *board)
{
  g_autoptr (GBytes) tv = look_at_tv (show_stripes (board, argb8888, 2048));

  judge_colour (judge_get_colour (tv, LEFT, TOP + 1), stripes[0], TOLERANCE);
  judge_colour (
      judge_get_colour (tv, LEFT + WIDTH - 1, TOP + HEIGHT - 2), stripes[STRIPES - 1], TOLERANCE);
  judge_colour (judge_get_colour (tv, LEFT - 1, TOP + 1), video, TOLERANCE);
  judge_colour (judge_get_colour (tv, LEFT + WIDTH, TOP + 1), video, TOLERANCE);
  judge_colour (judge_get_colour (tv, LEFT, TOP - 2), video, TOLERANCE);
  judge_colour (judge_get_colour (tv, LEFT, TOP + HEIGHT + 1), video, TOLERANCE);
}

static void
check_first_stripe (Guest *guest, const gchar *command, Colour expected)
{
  g_autoptr (GBytes) tv = NULL;

  guest_run (guest, "%s", command);
  tv = look_at_tv (guest);
  judge_colour (get_stripe (tv, 0), expected, TOLERANCE);
}

static void
test_pan (const Board *board)
{
  Guest *guest = show_stripes (board, argb8888, 65536);
  g_autofree gchar *pan = g_strdup_printf ("echo 0,%d >/sys/class/graphics/fb0/pan", HEIGHT);

  check_first_stripe (guest, pan, stripes[STRIPES - 1]);
  check_first_stripe (guest, "echo 0,0 >/sys/class/graphics/fb0/pan", stripes[0]);
}

static void
test_blank (const Board *board)
{
  Guest *guest = show_stripes (board, argb8888, 65536);

  check_first_stripe (guest, "echo 1 >/sys/class/graphics/fb0/blank", video);
  /* Powering down switches the TV encoder off. */
  check_first_stripe (guest, "echo 4 >/sys/class/graphics/fb0/blank", (Colour){ 0, 0, 0 });
  check_first_stripe (guest, "echo 0 >/sys/class/graphics/fb0/blank", stripes[0]);
}

static void
test_full_screen (const Board *board)
{
  Guest *guest = show_video (board);
  gint height = board_get_height (board);
  g_autoptr (GBytes) tv = NULL;

  write_pages (argb8888, 720, height, 1);
  guest_run (guest,
      IVTV_TOOL " /dev/fb0 mode 32 8 720 %d %d 0 0 && dd if=pixels of=/dev/fb0 bs=2M status=none",
      height, height);
  set_blending (guest, 0, 0, 0);
  tv = look_at_tv (guest);
  for (gint y = 1; y < height - 1; y++)
    for (gint x = 0; x < 720; x++)
      judge_colour (judge_get_colour (tv, x, y), stripes[x * STRIPES / 720], TOLERANCE);
}

int
main (int argc, char **argv)
{
  const Board *ntsc = board_find ("pvr350");
  const Board *pal = board_find ("pvr350-pal");

  guest_test_init (&argc, &argv);
  session_add (ntsc, "formats", test_formats);
  session_add (ntsc, "pan", test_pan);
  session_add (ntsc, "blank", test_blank);
  for (const Board *board = ntsc; board <= pal; board++) {
    session_add (board, "position", test_position);
    session_add (board, "full-screen", test_full_screen);
  }
  return session_run ("ivtvfb");
}
