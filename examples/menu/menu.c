/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A menu over playing video: a panel that fades in and out, and a cursor that moves with no new
 * buffer. Type j or k to move, x to choose or q to quit, and then Enter.
 *
 *   CX2341X_DEVICE=virtual:output=tv.mkv cx2341x-menu film.mpg
 */
#include <gst/controller/gstdirectcontrolbinding.h>
#include <gst/controller/gstinterpolationcontrolsource.h>
#include <gst/gst.h>
#include <unistd.h>

#define LEFT 80
#define TOP 72
#define MARGIN 20
#define ROW 44
#define FADE (600 * GST_MSECOND)
#define CURSOR_SIZE 21

static const gchar *const items[] = { "Resume", "Chapters", "Subtitles", "Eject" };

#define ITEM_COUNT ((gint) G_N_ELEMENTS (items))

typedef struct {
  GMainLoop *loop;
  GstElement *pipeline;
  GstElement *cursor;
  GstTimedValueControlSource *opacity;
  gint item;
  gboolean failed;
} Menu;

/* The panel and the cursor are one buffer each. textoverlay's rows become regions of their own. */
static GstElement *
make_pipeline (GError **error)
{
  g_autoptr (GString) line = g_string_new ("filesrc name=film ! cx2341xdec ");

  g_string_append_printf (line,
      "videotestsrc num-buffers=1 pattern=solid-color foreground-color=0xD0102848 ! "
      "video/x-raw,format=BGRA,width=260,height=%d ! ",
      ITEM_COUNT * ROW + 2 * MARGIN);
  for (gint i = 0; i < ITEM_COUNT; i++) {
    g_string_append_printf (line,
        "textoverlay text=%s font-desc=\"Sans 26px\" auto-resize=false draw-outline=false "
        "halignment=left valignment=top xpad=56 ypad=%d ! ",
        items[i], MARGIN + i * ROW + 4);
  }
  g_string_append_printf (line,
      "cx2341xosdoverlay name=panel xpos=%d ypos=%d global-alpha=0 flicker-filter=true "
      "appsrc name=arrow format=time caps=video/x-raw,format=RGBA,width=%d,height=%d,framerate=0/1 "
      "! "
      "cx2341xosdoverlay name=cursor zorder=1 hotspot-x=%d hotspot-y=%d",
      LEFT, TOP, CURSOR_SIZE, CURSOR_SIZE, CURSOR_SIZE - 1, CURSOR_SIZE / 2);
  return gst_parse_launch_full (line->str, NULL, GST_PARSE_FLAG_FATAL_ERRORS, error);
}

static GstElement *
find (const Menu *self, const gchar *name)
{
  return gst_bin_get_by_name (GST_BIN (self->pipeline), name);
}

/* A yellow triangle, whose tip is the hotspot. */
static void
draw_arrow (const Menu *self)
{
  g_autoptr (GstElement) source = find (self, "arrow");
  g_autoptr (GstBuffer) buffer =
      gst_buffer_new_allocate (NULL, 4 * CURSOR_SIZE * CURSOR_SIZE, NULL);
  GstFlowReturn result;

  for (gint i = 0; i < CURSOR_SIZE * CURSOR_SIZE; i++) {
    const gint depth = CURSOR_SIZE - i % CURSOR_SIZE - 2 * ABS (i / CURSOR_SIZE - CURSOR_SIZE / 2);
    const guint8 pixel[] = { 255, 208, 0, CLAMP (128 * depth, 0, 255) };

    gst_buffer_fill (buffer, 4 * i, pixel, sizeof pixel);
  }
  GST_BUFFER_PTS (buffer) = 0;
  g_signal_emit_by_name (source, "push-buffer", buffer, &result);
  g_signal_emit_by_name (source, "end-of-stream", &result);
}

static void
move_cursor (Menu *self, gint step)
{
  self->item = (self->item + step + ITEM_COUNT) % ITEM_COUNT;
  g_object_set (
      self->cursor, "xpos", LEFT + 44, "ypos", TOP + MARGIN + self->item * ROW + ROW / 2, NULL);
}

/* global-alpha fades the whole plane in the card, so no pixel crosses the bus. */
static void
prepare_fades (Menu *self)
{
  GstObject *overlay = GST_OBJECT (self->cursor);
  GstControlSource *source = gst_interpolation_control_source_new ();

  g_object_set (source, "mode", GST_INTERPOLATION_MODE_LINEAR, NULL);
  gst_object_add_control_binding (
      overlay, gst_direct_control_binding_new (overlay, "global-alpha", source));
  self->opacity = GST_TIMED_VALUE_CONTROL_SOURCE (source);
}

static void
fade (const Menu *self, GstClockTime start, gdouble from, gdouble to)
{
  gst_timed_value_control_source_set (self->opacity, start, from);
  gst_timed_value_control_source_set (self->opacity, start + FADE, to);
}

static void
choose (const Menu *self)
{
  const GstClockTime now = gst_element_get_current_running_time (self->pipeline);

  g_print ("You chose %s.\n", items[self->item]);
  fade (self, GST_CLOCK_TIME_IS_VALID (now) ? MAX (now, FADE) : FADE, 1, 0);
}

static gboolean
on_key (G_GNUC_UNUSED GIOChannel *channel, G_GNUC_UNUSED GIOCondition condition, gpointer data)
{
  Menu *self = data;
  gchar key;

  if (read (STDIN_FILENO, &key, 1) != 1)
    return G_SOURCE_REMOVE;
  if (key == 'j' || key == 'k')
    move_cursor (self, key == 'j' ? 1 : -1);
  else if (key == 'x')
    choose (self);
  else if (key == 'q')
    g_main_loop_quit (self->loop);
  return key != 'x';
}

static gboolean
on_message (G_GNUC_UNUSED GstBus *bus, GstMessage *message, gpointer data)
{
  Menu *self = data;
  g_autoptr (GError) error = NULL;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR) {
    gst_message_parse_error (message, &error, NULL);
    g_printerr ("%s\n", error->message);
    self->failed = TRUE;
  }
  if (self->failed || GST_MESSAGE_TYPE (message) == GST_MESSAGE_EOS)
    g_main_loop_quit (self->loop);
  return G_SOURCE_CONTINUE;
}

static void
play (Menu *self, const gchar *path)
{
  g_autoptr (GstElement) film = find (self, "film");
  g_autoptr (GstBus) bus = gst_element_get_bus (self->pipeline);
  g_autoptr (GIOChannel) keyboard = g_io_channel_unix_new (STDIN_FILENO);

  g_object_set (film, "location", path, NULL);
  draw_arrow (self);
  move_cursor (self, 0);
  fade (self, 0, 0, 1);
  gst_bus_add_watch (bus, on_message, self);
  g_io_add_watch (keyboard, G_IO_IN | G_IO_HUP | G_IO_NVAL, on_key, self);

  gst_element_set_state (self->pipeline, GST_STATE_PLAYING);
  g_main_loop_run (self->loop);
  gst_element_set_state (self->pipeline, GST_STATE_NULL);
  gst_bus_remove_watch (bus);
}

int
main (int argc, char **argv)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GMainLoop) loop = g_main_loop_new (NULL, FALSE);

  gst_init (&argc, &argv);
  if (argc != 2) {
    g_printerr ("usage: cx2341x-menu FILM.mpg\n");
    return 2;
  }

  Menu menu = { .loop = loop, .pipeline = make_pipeline (&error) };

  if (menu.pipeline == NULL) {
    g_printerr ("%s\n", error->message);
    return 1;
  }
  menu.cursor = find (&menu, "cursor");
  prepare_fades (&menu);
  play (&menu, argv[1]);
  gst_object_unref (menu.opacity);
  gst_object_unref (menu.cursor);
  gst_object_unref (menu.pipeline);
  return menu.failed;
}
