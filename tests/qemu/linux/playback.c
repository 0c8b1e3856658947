/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Stock ivtv plays MPEG and YUV on a virtual PVR-350, and passes its input through. */
#include "judge.h"

#include <stdlib.h>

#define MPEG_NODE "/dev/video16"
#define YUV_NODE "/dev/video48"
#define TRACED "trace=trace"

enum {
  CLIP_FRAMES = 60,
  SHORT_CLIP_FRAMES = 12,
};

/* Linux sends only whole blocks of 64 KiB. */
static void
make_stream (const Board *board)
{
  test_make_clip (720, board_get_height (board), board_get_rate (board), CLIP_FRAMES,
      "-c:v mpeg2video -b:v 1500k -bf 2 -g 12 -c:a mp2 -f vob clip.mpg");
  test_run ("cp clip.mpg padded.mpg &&"
            " printf '\\0\\0\\1\\340\\0\\7\\200\\0\\0\\0\\0\\1\\267' >>padded.mpg &&"
            " truncate -s %%65536 padded.mpg");
}

static void
make_still (const Board *board)
{
  test_run ("ffmpeg -nostdin -y -v error -f lavfi -i testsrc2=size=720x%d -vf gblur=sigma=3"
            " -frames 1 still.y4m",
      board_get_height (board));
}

/* Runs `writer` in the background with a decoder node on descriptor 3, which stays open. */
static void
hold_node (Guest *guest, const gchar *node, const gchar *writer)
{
  guest_run (guest,
      "rm -f $TMPDIR/written; (%s && touch $TMPDIR/written; exec sleep 1000) 3>%s &"
      " echo $! >$TMPDIR/holder",
      writer, node);
}

static void
release_node (Guest *guest)
{
  session_await ("[ -e $TMPDIR/written ]");
  guest_run (guest, "kill $(cat $TMPDIR/holder)");
  session_await ("[ ! -e /proc/$(cat $TMPDIR/holder)/fd/3 ]");
  /* Waits for the driver's lock, which the closing holds. */
  guest_run (guest, "v4l2-ctl --get-standard");
}

static void
test_mpeg (const Board *board)
{
  Guest *guest = session_use (board, TRACED ",speed=max,output=tv.mkv,received=received.mpg");

  make_stream (board);
  hold_node (guest, MPEG_NODE, "cat padded.mpg >&3");
  session_await_stat ("frames-shown", CLIP_FRAMES);
  guest_run (guest, DECODER_COMMAND "stop");
  release_node (guest);
  session_unplug ();

  test_run ("cmp padded.mpg received.mpg");
  test_run ("ffmpeg -nostdin -y -v error -i tv.mkv -frames:v %d -c copy shown.mkv", CLIP_FRAMES);
  g_assert_cmpuint (judge_consecutive ("shown.mkv", G_MAXINT), ==, CLIP_FRAMES);
  g_assert_cmpfloat (test_measure_psnr ("shown.mkv", "clip.mpg"), >, 35);
  g_assert_cmpfloat_with_epsilon (judge_tone ("shown.mkv", 440), 0.07, 0.035);
  g_assert_cmpfloat (ABS (test_measure_av_offset ("shown.mkv")), <, 0.04);
}

static gint
read_tv_number (Guest *guest)
{
  g_autoptr (GArray) numbers = NULL;

  guest_run (guest, "card tv tv.y4m");
  numbers = test_read_frame_numbers ("tv.y4m", NULL);
  return g_array_index (numbers, gint, 0);
}

/* Queues the whole stream behind a pause, so that the guest's pace does not matter. */
static Guest *
load_paused (const Board *board)
{
  Guest *guest = session_use (board, TRACED);

  make_stream (board);
  hold_node (guest, MPEG_NODE,
      "head -c 4 padded.mpg >&3 && " DECODER_COMMAND "pause && tail -c +5 padded.mpg >&3");
  session_await ("[ -e $TMPDIR/written ]");
  return guest;
}

static void
test_step (const Board *board)
{
  Guest *guest = load_paused (board);
  g_autofree gchar *start = test_probe ("clip.mpg", "v:0", "stream=start_pts");
  const gint64 shown = session_get_stat ("frames-shown");

  for (gint frame = 0; frame < 4; frame++) {
    guest_run (guest, DECODER_COMMAND "start,start_speed=1");
    session_await_stat ("frames-shown", shown + frame + 1);
    g_assert_cmpint (read_tv_number (guest), ==, frame);
    session_await ("v4l2-ctl -d " MPEG_NODE " -C video_decoder_pts | grep -q ': %ld$'",
        strtol (start, NULL, 10) + frame * (board->is_50hz ? 3600L : 3003L));
  }
  guest_run (guest, DECODER_COMMAND "start,start_speed=1000");
  session_await_stat ("frames-shown", shown + CLIP_FRAMES);
  guest_run (guest, DECODER_COMMAND "stop");
  g_assert_cmpint (read_tv_number (guest), ==, CLIP_FRAMES - 1);
  release_node (guest);
}

/* Judged in card time, from the trace's lines "SECONDS picture PTS TYPE". */
static void
test_speeds (const Board *board)
{
  for (gint speed = 500; speed <= 2000; speed += 500) {
    Guest *guest = load_paused (board);
    const gint64 shown = session_get_stat ("frames-shown");
    g_autofree gchar *measured = NULL;

    guest_run (
        guest, "card mark speed-%d && " DECODER_COMMAND "start,start_speed=%d", speed, speed);
    session_await_stat ("frames-shown", shown + 25);
    release_node (guest);
    measured = test_output ("awk '/mark speed-%d/ { on = 1 } on && $2 == \"picture\" {"
                            " if (++n == 1) { time = $1; pts = $3 }"
                            " if (n == 25) print ($3 - pts) / 90 / ($1 - time) }' trace",
        speed);
    g_assert_cmpfloat_with_epsilon (g_ascii_strtod (measured, NULL), speed, speed * 0.05);
  }
}

static void
test_mpeg_window (const Board *board)
{
  Guest *guest = session_use (board, TRACED);
  gint height = board_get_height (board);
  g_autofree gchar *small = g_strdup_printf ("scale=360:240,pad=720:%d:120:80", height);

  make_still (board);
  test_run ("ffmpeg -nostdin -y -v error -stream_loop 9 -i still.y4m -r %s -c:v mpeg2video -q:v 2"
            " -g 1 -f vob still.mpg && truncate -s %%65536 still.mpg",
      board_get_rate (board));
  hold_node (guest, MPEG_NODE, "cat still.mpg >&3");
  judge_await_tv (guest, "still.y4m", "null", 40);
  guest_run (guest,
      "v4l2-ctl -d " MPEG_NODE
      " --set-selection-output target=compose,left=120,top=80,width=360,height=240");
  judge_await_tv (guest, "still.y4m", small, 38);
  guest_run (guest,
      "v4l2-ctl -d " MPEG_NODE
      " --set-selection-output target=compose,left=0,top=0,width=720,height=%d",
      height);
  release_node (guest);
  judge_await_tv (guest, "still.y4m", "drawbox=t=fill:c=black", 60);
}

static void
set_yuv_format (Guest *guest, gint width, gint height, const gchar *field)
{
  guest_run (guest, "v4l2-ctl -d " YUV_NODE " --set-fmt-video-out width=%d,height=%d,field=%s",
      width, height, field);
}

/* Written in pieces, frames go through the firmware's requests, which pace them. */
static void
test_yuv_stream (const Board *board)
{
  Guest *guest = session_use (board, "speed=max");
  g_autofree gchar *writer = NULL;
  gint height = board_get_height (board);
  gsize size;

  test_make_clip (720, height, board_get_rate (board), SHORT_CLIP_FRAMES, "-c:v ffv1 clip.mkv");
  size = judge_tile ("clip.mkv", 720, height, "clip.hm12");
  judge_untile ("clip.hm12", height, "untiled.y4m");
  g_assert_cmpfloat (test_measure_psnr ("untiled.y4m", "clip.mkv"), >, 99);

  set_yuv_format (guest, 720, height, "interlaced_tb");
  /* Linux sets the scaler up only after it has shown the first frame, so the recording waits. */
  writer =
      g_strdup_printf ("head -c %zu clip.hm12 >&3 && until [ -e $TMPDIR/go ]; do sleep 0.1; done &&"
                       " dd if=clip.hm12 bs=64K skip=%zu iflag=skip_bytes status=none >&3",
          size, size);
  hold_node (guest, YUV_NODE, writer);
  judge_await_tv (guest, "clip.mkv", "null", 26);
  guest_run (guest, "card set output=tv.y4m && touch $TMPDIR/go");
  session_await_stat ("yuv-flips", SHORT_CLIP_FRAMES);
  release_node (guest);
  session_unplug ();

  test_run ("ffmpeg -nostdin -y -v error -i tv.y4m -frames:v %d shown.y4m", SHORT_CLIP_FRAMES - 1);
  g_assert_cmpuint (judge_consecutive ("shown.y4m", G_MAXINT), ==, SHORT_CLIP_FRAMES - 1);
  g_assert_cmpfloat (test_measure_psnr ("shown.y4m", "clip.mkv"), >, 35);
}

/* Whole frames go by user DMA. The sizes reach every case of Linux's scaler arithmetic. */
static void
test_yuv_scaler (const Board *board)
{
  const gint full = board_get_height (board);
  const struct {
    gint width, height;
    const gchar *field;
    gint left, top, window_width, window_height;
  } cases[] = {
    { 720, full, "interlaced_tb", 0, 0, 720, full },
    { 720, full, "interlaced_bt", 100, 60, 480, 360 },
    { 720, full, "interlaced_tb", 400, 200, 240, 160 },
    { 352, 288, "none", 0, 0, 720, full },
    { 320, 192, "none", 0, 0, 720, full },
    { 640, 480, "none", 40, 20, 400, 300 },
    { 720, 576, "any", 0, 0, 720, full },
  };
  Guest *guest = session_use (board, TRACED);

  make_still (board);
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    gsize size = judge_tile ("still.y4m", cases[i].width, cases[i].height, "still.hm12");
    g_autofree gchar *writer =
        g_strdup_printf ("dd if=still.hm12 bs=%zu iflag=fullblock status=none >&3", size);
    g_autofree gchar *window = g_strdup_printf ("scale=%d:%d,pad=720:%d:%d:%d",
        cases[i].window_width, cases[i].window_height, full, cases[i].left, cases[i].top);

    set_yuv_format (guest, cases[i].width, cases[i].height, cases[i].field);
    guest_run (guest,
        "v4l2-ctl -d " YUV_NODE
        " --set-selection-output target=compose,left=%d,top=%d,width=%d,height=%d",
        cases[i].left, cases[i].top, cases[i].window_width, cases[i].window_height);
    hold_node (guest, YUV_NODE, writer);
    judge_await_tv (guest, "still.y4m", window, 38);
    release_node (guest);
  }
}

static void
test_passthrough (const Board *board)
{
  Guest *guest;

  test_make_clip (720, board_get_height (board), board_get_rate (board), CLIP_FRAMES,
      "-c:v ffv1 -c:a pcm_s16le live.mkv");
  guest = session_use (board, "input=live.mkv,output=tv.mkv");
  guest_run (guest, "v4l2-ctl --set-input 2 && " IVTV_TOOL " " MPEG_NODE " passthrough 1");
  session_await_stat ("tv-frames", 25);
  guest_run (guest, IVTV_TOOL " " MPEG_NODE " passthrough 0");
  session_unplug ();

  test_run ("ffmpeg -nostdin -y -v error -i tv.mkv -frames:v 20 -c copy shown.mkv");
  g_assert_cmpuint (judge_consecutive ("shown.mkv", CLIP_FRAMES), ==, 20);
  g_assert_cmpfloat (test_measure_psnr ("shown.mkv", "live.mkv"), >, 35);
  g_assert_cmpfloat_with_epsilon (judge_tone ("shown.mkv", 440), 0.07, 0.035);
}

int
main (int argc, char **argv)
{
  const Board *ntsc = board_find ("pvr350");
  const Board *pal = board_find ("pvr350-pal");

  guest_test_init (&argc, &argv);
  for (const Board *board = ntsc; board <= pal; board++) {
    session_add (board, "yuv-scaler", test_yuv_scaler);
    session_add (board, "mpeg-window", test_mpeg_window);
    session_add (board, "step", test_step);
    session_add (board, "speeds", test_speeds);
    session_add (board, "mpeg", test_mpeg);
  }
  session_add (ntsc, "yuv-stream", test_yuv_stream);
  session_add (pal, "passthrough", test_passthrough);
  return session_run ("ivtv");
}
