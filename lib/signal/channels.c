/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Channel plans, as runs of evenly spaced picture carriers. */
#include <cx2341x/signal.h>

/* A run with one channel and no spacing is named by its prefix alone. */
typedef struct {
  const gchar *prefix;
  gint first, last;
  gint carrier; /* of the first, in kHz */
  gint spacing;
} Run;

#define US_VHF(low, middle, high) \
  { "", 2, 4, low, 6000 }, { "", 5, 6, middle, 6000 }, \
  { \
    "", 7, 13, high, 6000 \
  }
#define US_CABLE(offset) \
  { "", 14, 22, 120000 + (offset), 6000 }, { "", 23, 94, 216000 + (offset), 6000 }, \
      { "", 95, 99, 90000 + (offset), 6000 }, \
  { \
    "", 100, 135, 648000 + (offset), 6000 \
  }
#define JAPAN_VHF \
  { "", 1, 3, 91250, 6000 }, { "", 4, 7, 171250, 6000 }, \
  { \
    "", 8, 12, 193250, 6000 \
  }
#define EUROPE_UHF \
  { "S", 21, 41, 303250, 8000 }, { "", 21, 69, 471250, 8000 }, \
  { \
    "E", 21, 69, 471250, 8000 \
  }

static const gchar *const list_names[] = { "us-bcast", "us-cable", "us-cable-hrc", "us-cable-irc",
  "japan-bcast", "japan-cable", "europe-west", "europe-east", "australia", "newzealand", NULL };

/* In the order of the names. Each ends with an empty run. */
static const Run lists[][12] = {
  { US_VHF (55250, 77250, 175250), { "", 14, 83, 471250, 6000 } },
  { { "1", .carrier = 73250 }, US_VHF (55250, 77250, 175250), US_CABLE (1250) },
  { { "1", .carrier = 72000 }, US_VHF (54000, 78000, 174000), US_CABLE (0) },
  { { "1", .carrier = 73250 }, US_VHF (55250, 79250, 175250), US_CABLE (1250) },
  { JAPAN_VHF, { "", 13, 62, 471250, 6000 } },
  { JAPAN_VHF, { "", 13, 21, 109250, 6000 }, { "22", .carrier = 165250 },
      { "23", .carrier = 223250 }, { "", 24, 27, 231250, 6000 }, { "", 28, 63, 253250, 6000 } },
  { { "E", 2, 4, 48250, 7000 }, { "E", 5, 12, 175250, 7000 }, { "S0", 1, 3, 69250, 7000 },
      { "SE", 1, 10, 105250, 7000 }, { "SE", 11, 20, 231250, 7000 }, { "S", 1, 10, 105250, 7000 },
      { "S", 11, 20, 231250, 7000 }, EUROPE_UHF },
  { { "R", 1, 2, 49750, 9500 }, { "R", 3, 5, 77250, 8000 }, { "R", 6, 12, 175250, 8000 },
      { "SR", 1, 8, 111250, 8000 }, { "SR", 11, 19, 231250, 8000 }, EUROPE_UHF },
  { { "0", .carrier = 46250 }, { "", 1, 2, 57250, 7000 }, { "3", .carrier = 86250 },
      { "", 4, 5, 95250, 7000 }, { "5A", .carrier = 138250 }, { "", 6, 9, 175250, 7000 },
      { "9A", .carrier = 203250 }, { "", 10, 11, 209250, 7000 }, { "12", .carrier = 224250 },
      { "", 28, 69, 527250, 7000 } },
  { { "1", .carrier = 45250 }, { "", 2, 3, 55250, 7000 }, { "", 4, 11, 175250, 7000 },
      { "", 25, 62, 503250, 8000 } },
};

G_STATIC_ASSERT (G_N_ELEMENTS (list_names) == G_N_ELEMENTS (lists) + 1);

const gchar *const *
cx2341x_channel_get_lists (void)
{
  return list_names;
}

const gchar *
cx2341x_channel_get_default_list (Cx2341xNorm norm)
{
  switch (norm) {
    case CX2341X_NORM_NTSC:
    case CX2341X_NORM_NTSC_KR:
    case CX2341X_NORM_PAL_M:
    case CX2341X_NORM_PAL_N:
    case CX2341X_NORM_PAL_NC:
      return "us-bcast";
    case CX2341X_NORM_NTSC_JP:
      return "japan-bcast";
    case CX2341X_NORM_PAL_DK:
    case CX2341X_NORM_SECAM_DK:
      return "europe-east";
    default:
      return "europe-west";
  }
}

static gchar *
name_channel (const Run *run, gint number)
{
  return run->spacing == 0 ? g_strdup (run->prefix) : g_strdup_printf ("%s%d", run->prefix, number);
}

static gchar *
describe_channels (const Run *runs)
{
  GString *text = g_string_new (NULL);

  for (const Run *run = runs; run->prefix != NULL; run++) {
    g_autofree gchar *first = name_channel (run, run->first);

    g_string_append_printf (text, "%s%s", run == runs ? "" : ", ", first);
    if (run->last != run->first)
      g_string_append_printf (text, " to %s%d", run->prefix, run->last);
  }
  return g_string_free (text, FALSE);
}

gboolean
cx2341x_channel_get_frequency (
    const gchar *list, const gchar *channel, gint *frequency, GError **error)
{
  gint index = 0;

  if (!cx2341x_signal_parse_name (list_names, "channel list", list, &index, error))
    return FALSE;
  for (const Run *run = lists[index]; run->prefix != NULL; run++) {
    for (gint number = run->first; number <= run->last; number++) {
      g_autofree gchar *name = name_channel (run, number);

      if (g_ascii_strcasecmp (name, channel) == 0) {
        *frequency = 1000 * (run->carrier + (number - run->first) * run->spacing);
        return TRUE;
      }
    }
  }

  g_autofree gchar *channels = describe_channels (lists[index]);
  g_autofree gchar *others = g_strjoinv (", ", (gchar **) list_names);

  g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_INVALID,
      "There is no channel \"%s\" in the list %s. Choose one of: %s. Or choose another channel "
      "list: %s.",
      channel, list_names[index], channels, others);
  return FALSE;
}
