/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Plays an MPEG file on the TV, steered from the keyboard. $CX2341X_DEVICE chooses the card. */
#include <glib-unix.h>
#include <gst/gst.h>
#include <signal.h>
#include <termios.h>
#include <unistd.h>

#define KEYS \
  "space pause   j l back, on 10 s   + - faster, slower   r reverse   n normal   . step   q quit"
#define JUMP (10 * (gint64) GST_SECOND)
#define SETTLING_TIME (10 * GST_SECOND)
#define SLOWEST (1 / 16.0)
#define FASTEST 64

typedef struct {
  GstElement *pipeline;
  GMainLoop *loop;
  gboolean paused;
  gdouble rate;
  guint key_watch; /* 0 while a command is under way, so that keys typed ahead take turns */
  int status;
} Player;

static gint64
get_position (const Player *self)
{
  gint64 position = 0;

  return gst_element_query_position (self->pipeline, GST_FORMAT_TIME, &position) ? position : 0;
}

static void
print_time (gint64 time)
{
  const gint64 hundredths = time / (gint64) (10 * GST_MSECOND);

  g_print ("%d:%02d.%02d", (gint) (hundredths / 6000), (gint) (hundredths / 100 % 60),
      (gint) (hundredths % 100));
}

static gboolean
print_status (gpointer data)
{
  const Player *self = data;
  gint64 duration = 0;

  g_print ("\r");
  print_time (get_position (self));
  if (gst_element_query_duration (self->pipeline, GST_FORMAT_TIME, &duration)) {
    g_print (" / ");
    print_time (duration);
  }
  g_print ("  %-7s %-8g", self->paused ? "paused" : "playing", self->rate);
  return G_SOURCE_CONTINUE;
}

static gboolean
seek (Player *self, gdouble rate, gint64 jump)
{
  const gint64 position = MAX (get_position (self) + jump, 0);

  if (!gst_element_seek (self->pipeline, rate, GST_FORMAT_TIME,
          GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_KEY_UNIT, GST_SEEK_TYPE_SET, rate > 0 ? position : 0,
          GST_SEEK_TYPE_SET, rate > 0 ? -1 : position))
    return FALSE;
  self->rate = rate;
  return TRUE;
}

static gboolean
set_paused (Player *self, gboolean paused)
{
  self->paused = paused;
  return gst_element_set_state (self->pipeline, paused ? GST_STATE_PAUSED : GST_STATE_PLAYING) ==
      GST_STATE_CHANGE_ASYNC;
}

static gboolean
quit (gpointer data)
{
  g_main_loop_quit (((Player *) data)->loop);
  return G_SOURCE_CONTINUE;
}

/* Returns whether a message will tell when it is done. */
static gboolean
obey (Player *self, gchar key)
{
  switch (key) {
    case ' ':
      return set_paused (self, !self->paused);
    case 'j':
    case 'l':
      return seek (self, self->rate, key == 'j' ? -JUMP : JUMP);
    case '+':
      return ABS (self->rate) < FASTEST && seek (self, self->rate * 2, 0);
    case '-':
      return ABS (self->rate) > SLOWEST && seek (self, self->rate / 2, 0);
    case 'r':
      return seek (self, -self->rate, 0);
    case 'n':
      return seek (self, 1, 0);
    case '.':
      if (!self->paused)
        return set_paused (self, TRUE);
      return gst_element_send_event (
          self->pipeline, gst_event_new_step (GST_FORMAT_BUFFERS, 1, 1, TRUE, FALSE));
    case 'q':
      return quit (self);
    default:
      return FALSE;
  }
}

static gboolean
on_key (gint fd, G_GNUC_UNUSED GIOCondition condition, gpointer data)
{
  Player *self = data;
  gchar key = 0;

  if (read (fd, &key, 1) == 1 && !obey (self, key))
    return G_SOURCE_CONTINUE;
  self->key_watch = 0;
  return G_SOURCE_REMOVE;
}

static gboolean
on_message (G_GNUC_UNUSED GstBus *bus, GstMessage *message, gpointer data)
{
  Player *self = data;
  g_autoptr (GError) error = NULL;

  switch (GST_MESSAGE_TYPE (message)) {
    case GST_MESSAGE_ASYNC_DONE:
    case GST_MESSAGE_STEP_DONE:
      /* The pipeline may be about to go on to PLAYING, and a pause at that moment would never end.
       */
      gst_element_get_state (self->pipeline, NULL, NULL, SETTLING_TIME);
      print_status (self);
      if (self->key_watch == 0)
        self->key_watch = g_unix_fd_add (STDIN_FILENO, G_IO_IN | G_IO_HUP, on_key, self);
      break;
    case GST_MESSAGE_WARNING:
      gst_message_parse_warning (message, &error, NULL);
      break;
    case GST_MESSAGE_ERROR:
      gst_message_parse_error (message, &error, NULL);
      self->status = 1;
      quit (self);
      break;
    case GST_MESSAGE_EOS:
      /* Rewinding ends at the beginning, and plays from there. */
      if (self->rate > 0 || !seek (self, 1, 0))
        quit (self);
      break;
    default:
      break;
  }
  if (error)
    g_printerr ("\n%s\n", error->message);
  return G_SOURCE_CONTINUE;
}

static void
run (Player *self)
{
  struct termios before;
  const gboolean is_terminal = tcgetattr (STDIN_FILENO, &before) == 0;

  if (is_terminal) {
    struct termios single_keys = before;

    single_keys.c_lflag &= ~(ICANON | ECHO);
    tcsetattr (STDIN_FILENO, TCSANOW, &single_keys);
    g_timeout_add (250, print_status, self);
  }
  g_print (KEYS "\n");
  g_unix_signal_add (SIGINT, quit, self);
  gst_bus_add_watch (GST_ELEMENT_BUS (self->pipeline), on_message, self);
  gst_element_set_state (self->pipeline, GST_STATE_PLAYING);
  g_main_loop_run (self->loop);
  gst_element_set_state (self->pipeline, GST_STATE_NULL);
  gst_bus_remove_watch (GST_ELEMENT_BUS (self->pipeline));
  g_print ("\n");
  if (is_terminal)
    tcsetattr (STDIN_FILENO, TCSANOW, &before);
}

int
main (int argc, char **argv)
{
  g_autoptr (GError) error = NULL;

  gst_init (&argc, &argv);
  if (argc != 2) {
    g_printerr ("Usage: %s FILE\n" KEYS "\n", argv[0]);
    return 2;
  }

  g_autoptr (GstElement) pipeline = gst_parse_launch_full (
      "filesrc name=file ! cx2341xdec", NULL, GST_PARSE_FLAG_FATAL_ERRORS, &error);

  if (!pipeline) {
    g_printerr ("%s\n", error->message);
    return 1;
  }

  g_autoptr (GMainLoop) loop = g_main_loop_new (NULL, FALSE);
  Player player = { .pipeline = pipeline, .loop = loop, .rate = 1 };

  gst_child_proxy_set (GST_CHILD_PROXY (pipeline), "file::location", argv[1], NULL);
  run (&player);
  return player.status;
}
