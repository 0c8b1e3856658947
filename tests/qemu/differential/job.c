/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "differential/job.h"

#include "support/support.h"

#define CTL "v4l2-ctl -d /dev/video0 "
#define READ(node) "head -c 4096 /dev/" node " >/dev/null"

/* As v4l2-ctl spells them, in the order of Cx2341xNorm. It has no name for NTSC 4.43. */
static const gchar *const standards[] = { "ntsc-m", "ntsc-j", "ntsc-k", "0x4000", "pal-b", "pal-i",
  "pal-d", "pal-m", "pal-n", "pal-nc", "pal-60", "secam-l", "secam-lc", "secam-b", "secam-d" };

/* The result is valid until the next step is added. */
static G_GNUC_PRINTF (3, 4) Step *add (GArray *job, const gchar *name, const gchar *format, ...);

static Step *
add (GArray *job, const gchar *name, const gchar *format, ...)
{
  TEST_FORMAT (shell, format);
  const Step step = {
    .name = g_strdup_printf ("%u %s", job->len, name),
    .shell = g_steal_pointer (&shell),
  };

  g_array_append_val (job, step);
  return &g_array_index (job, Step, job->len - 1);
}

static void
set (Step *step, Cx2341xControl control, gint value)
{
  g_assert_cmpuint (step->setting_count, <, JOB_MAX_SETTINGS);
  step->settings[step->setting_count].control = control;
  step->settings[step->setting_count++].value = value;
}

static void
add_input (GArray *job, gint input)
{
  set (add (job, "input", CTL "-i %d", input), CX2341X_CONTROL_INPUT, input);
}

/* On a line input, where Linux takes any norm. It has one for the input and the TV output. */
static void
add_norm (GArray *job, const Board *board, Cx2341xNorm norm)
{
  Step *step = add (job, cx2341x_norm_get_names ()[norm], CTL "-i 2 -s %s", standards[norm]);

  set (step, CX2341X_CONTROL_INPUT, 2);
  set (step, CX2341X_CONTROL_NORM, norm);
  if (board->has_decoder)
    set (step, CX2341X_CONTROL_OUTPUT_NORM, norm);
}

static void
add_station (GArray *job, gint khz)
{
  set (add (job, "tune", CTL "-f %d.%03d", khz / 1000, khz % 1000), CX2341X_CONTROL_FREQUENCY,
      1000 * khz);
}

static void
add_inputs (GArray *job, const Board *board)
{
  for (gint input = 1; input < board->inputs; input++)
    add_input (job, input);
  add_input (job, 1);
  for (gint audio = 2; audio >= 0; audio -= 2) {
    set (add (job, "audio-input", CTL "--set-audio-input %d", audio), CX2341X_CONTROL_AUDIO_INPUT,
        audio);
  }
  add_input (job, 0);
}

static void
add_norms_and_stations (GArray *job, const Board *board)
{
  add_station (job, 175250);
  for (gint norm = G_N_ELEMENTS (standards) - 1; norm >= 0; norm--) {
    add_norm (job, board, norm);
    add_input (job, 0);
  }
  add_station (job, 855250);
  add_station (job, 55250);
  add_station (job, 471250);
}

static void
add_controls (GArray *job, const Board *board)
{
  Step *step = add (job, "picture", CTL "-c brightness=99,contrast=77,saturation=55,hue=-33");

  set (step, CX2341X_CONTROL_BRIGHTNESS, 99);
  set (step, CX2341X_CONTROL_CONTRAST, 77);
  set (step, CX2341X_CONTROL_SATURATION, 55);
  set (step, CX2341X_CONTROL_HUE, -33);
  /* 13 dB down, at a value that Linux's rounding to steps of 655 leaves there */
  set (add (job, "volume", CTL "-c volume=%d", board->unity_volume - 58880 + 52400),
      CX2341X_CONTROL_VOLUME, 52400);
  for (gint mute = 1; mute >= 0; mute--)
    set (add (job, mute ? "mute" : "unmute", CTL "-c mute=%d", mute), CX2341X_CONTROL_MUTE, mute);
}

/* Linux receives radio for as long as the node is open. */
static void
add_radio (GArray *job)
{
  Step *step = add (job, "radio",
      "exec 3</dev/radio0; sleep 999 & echo $! >$TMPDIR/radio; v4l2-ctl -d /dev/radio0 -f 100");

  set (step, CX2341X_CONTROL_RADIO, 1);
  set (step, CX2341X_CONTROL_FREQUENCY, 100000000);
  step = add (job, "tv",
      "read pid <$TMPDIR/radio; kill $pid; while grep -qs '(sleep) [^Z]' /proc/$pid/stat; do "
      "sleep 0.05; done");
  set (step, CX2341X_CONTROL_RADIO, 0);
}

static void
add_captures (GArray *job, const Board *board)
{
  add (job, "capture", READ ("video0"))->pipeline = "cx2341xenc num-buffers=2 ! fakesink";
  add (job, "capture-yuv", READ ("video32"))->pipeline = "cx2341xvideosrc num-buffers=2 ! fakesink";
  add (job, "capture-pcm", READ ("video24"))->pipeline = "cx2341xaudiosrc num-buffers=2 ! fakesink";
  add (job, "capture-vbi",
      "v4l2-ctl -d /dev/vbi0 --set-fmt-sliced-vbi cc && " CTL
      "-c stream_vbi_format=1 && " READ ("video0"))
      ->pipeline = "cx2341xenc embed-vbi=true num-buffers=2 ! fakesink";
  add_norm (job, board, CX2341X_NORM_PAL);
  add (job, "capture-vbi",
      "v4l2-ctl -d /dev/vbi0 --set-fmt-sliced-vbi teletext,wss,vps && " READ ("video0"))
      ->pipeline = "cx2341xenc embed-vbi=true num-buffers=2 ! fakesink";
  add (job, "capture-vcd",
      "v4l2-ctl -d /dev/vbi0 --set-fmt-vbi samplesperline=1440 && " CTL
      "-c stream_vbi_format=0 -v width=704,height=576 -c stream_type=4,video_bitrate=1150000,"
      "video_peak_bitrate=1150000,temporal_filter=0,audio_sampling_frequency=0 && " READ ("video0"))
      ->pipeline = "cx2341xenc stream-type=vcd num-buffers=2 ! fakesink";
  add (job, "capture-custom",
      CTL "-c stream_type=0,video_bitrate_mode=0,video_bitrate=3000000,video_peak_bitrate=5000000,"
          "video_b_frames=1,video_gop_size=8,video_gop_closure=0,video_aspect=2,"
          "video_temporal_decimation=1,audio_sampling_frequency=2,audio_layer_ii_bitrate=13,"
          "audio_stereo_mode=1,audio_stereo_mode_extension=2,audio_emphasis=1,audio_crc=1,"
          "spatial_filter=5,temporal_filter=3,median_filter_type=3,median_luma_filter_minimum=9,"
          "spatial_luma_filter_type=3 && " CTL "-v width=480,height=288 && " READ ("video0"))
      ->pipeline =
      "cx2341xenc width=480 height=288 bitrate=3000 peak-bitrate=5000 bframes=1 "
      "gop-size=8 closed-gop=false aspect=16:9 frame-skip=1 audio-rate=32000 "
      "audio-bitrate=384 audio-mode=joint audio-joint-bound=12 audio-emphasis=1 "
      "audio-crc=true spatial-filter=5 temporal-filter=3 median-filter-type=3 "
      "luma-median-filter-bottom=9 luma-spatial-filter-type=3 num-buffers=2 ! fakesink";
}

static void
add_playback (GArray *job)
{
  for (gint output = 5; output >= 0; output--) {
    set (add (job, "output", "v4l2-ctl -d /dev/video16 -o %d", output), CX2341X_CONTROL_OUTPUT,
        output);
  }
  add (job, "playback", "cat " JOB_CLIP " >/dev/video16")->pipeline =
      "filesrc location=" JOB_CLIP " ! cx2341xdec";
}

static void
add_overlay (GArray *job)
{
  Step *step = add (job, "osd",
      "modprobe ivtvfb force_pat=1 osd_depth=32 osd_xres=720 osd_yres=576 && "
      "v4l2-ctl -d /dev/video16 --set-fbuf chromakey=1,global_alpha=1 "
      "--set-fmt-overlay chromakey=0x123456,global_alpha=200");

  step->stays_up = TRUE;
  step->pipeline =
      "videotestsrc num-buffers=1 ! video/x-raw,format=BGRA,width=720,height=576 ! "
      "cx2341xosdoverlay plane-format=argb8888 global-alpha=200 "
      "chroma-key-enabled=true chroma-key=0x123456 local-alpha=false flicker-filter=true";
}

static void
clear_step (gpointer data)
{
  g_free (((Step *) data)->name);
  g_free (((Step *) data)->shell);
}

GArray *
job_new (const Board *board)
{
  GArray *job = g_array_new (FALSE, FALSE, sizeof (Step));

  g_array_set_clear_func (job, clear_step);
  add (job, "start", ": </dev/video0");
  add_inputs (job, board);
  add_norms_and_stations (job, board);
  add_controls (job, board);
  if (board->has_radio)
    add_radio (job);
  if (board->has_decoder)
    add_playback (job);
  add_captures (job, board);
  if (board->has_decoder)
    add_overlay (job);
  return job;
}
