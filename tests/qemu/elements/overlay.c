/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "clips.h"

#define SOLID(colour) "videotestsrc pattern=solid-color foreground-color=" colour
#define TO_REGION " ! video/x-raw,format=BGRA,width=100,height=80 ! cx2341xosdoverlay "
#define REGION(colour) SOLID (colour) " num-buffers=1" TO_REGION

static const Colour black = { 0, 0, 0 };

static void
test_over_video (void)
{
  test_run ("ffmpeg -nostdin -y -v error -f lavfi -i color=0x0000c8:720x576:25:d=1 -aspect 4:3 "
            "-c:v mpeg2video -f vob blue.mpg");
  way_use_card ("speed=max");
  way_load_framebuffer ();
  way_add_options ("output=tv.mkv");

  g_autofree gchar *pipeline = g_strjoin (" ", "filesrc location=blue.mpg ! cx2341xdec name=card",
      REGION ("0xffff0000"), "xpos=40 ypos=480 global-alpha=204 chroma-key-enabled=true",
      "chroma-key=0xffff00", REGION ("0x8000ff00"), "xpos=100 ypos=440 zorder=1",
      REGION ("0xffffff00"), "xpos=670 ypos=-30", NULL);

  way_perform (pipeline, "play end");
  way_remove_card ();

  g_autoptr (GBytes) tv = test_decode_video ("tv.mkv", "trim=start_frame=20:end_frame=21", "rgb24");

  judge_colour (judge_get_colour (tv, 400, 300), (Colour){ 0, 0, 200 }, 4);
  judge_colour (judge_get_colour (tv, 60, 540), (Colour){ 204, 0, 40 }, 4);
  judge_colour (judge_get_colour (tv, 180, 460), (Colour){ 0, 102, 120 }, 4);
  judge_colour (judge_get_colour (tv, 120, 500), (Colour){ 102, 102, 40 }, 4);
  judge_colour (judge_get_colour (tv, 700, 20), (Colour){ 0, 0, 200 }, 4);
}

/* The region moves to a new place for each plane format, and must be seen at each. */
static void
test_formats (void)
{
  static const gchar *const formats[] = { "indexed", "rgb565", "argb1555", "argb1444", "argb8888" };
  g_autoptr (GString) actions = g_string_new ("play ");

  for (guint i = 0; i < G_N_ELEMENTS (formats); i++)
    g_string_append_printf (
        actions, "set:plane-format:%s set:xpos:%u await:rendered:5 ", formats[i], 120 + i * 110);
  way_use_card ("speed=max");
  way_load_framebuffer ();
  way_add_options ("output=tv.mkv");
  way_perform (SOLID ("0xffff00ff") TO_REGION "name=card sync=false ypos=100", actions->str);
  way_remove_card ();

  /* The brightest that each point has ever been. */
  test_run (
      "ffmpeg -nostdin -y -v error -i tv.mkv -vf format=gbrp,lagfun=decay=1 -update 1 trail.png");

  g_autoptr (GBytes) trail = judge_read_picture ("trail.png");

  for (guint i = 0; i < G_N_ELEMENTS (formats); i++) {
    judge_colour (judge_get_colour (trail, 170 + i * 110, 140), (Colour){ 255, 0, 255 }, 4);
    judge_colour (judge_get_colour (trail, 225 + i * 110, 140), black, 4);
    judge_colour (judge_get_colour (trail, 170 + i * 110, 190), black, 4);
  }
}

void
add_overlay_cases (void)
{
  way_add ("/overlay/over-video", test_over_video);
  way_add ("/overlay/formats", test_formats);
}
