/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include <cx2341x/signal.h>

static gboolean
find_name (const gchar *const *names, const gchar *name, gint *index)
{
  for (gint i = 0; names[i] != NULL; i++) {
    if (g_ascii_strcasecmp (names[i], name) == 0) {
      *index = i;
      return TRUE;
    }
  }
  return FALSE;
}

static gboolean
reject (const gchar *const *names, const gchar *what, const gchar *name, GError **error)
{
  g_autofree gchar *choices = g_strjoinv (", ", (gchar **) names);

  g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_INVALID, "There is no %s \"%s\". %s%s.", what,
      name, names[0] != NULL ? "Choose one of: " : "This card has none", choices);
  return FALSE;
}

gboolean
cx2341x_signal_parse_name (
    const gchar *const *names, const gchar *what, const gchar *name, gint *index, GError **error)
{
  guint64 number = 0;

  if (find_name (names, name, index))
    return TRUE;
  if (!g_ascii_string_to_unsigned (name, 10, 0, G_MAXINT, &number, NULL) ||
      number >= g_strv_length ((gchar **) names))
    return reject (names, what, name, error);
  *index = (gint) number;
  return TRUE;
}

gboolean
cx2341x_signal_parse_norm (const gchar *name, Cx2341xNorm *norm, GError **error)
{
  /* The full names of the norms that have a short one, and v4l2src's spellings */
  static const gchar *const aliases[] = { "ntsc-m", "ntsc-m-jp", "ntsc-m-kr", "pal-bg", "secam-l",
    NULL };
  static const Cx2341xNorm meanings[] = { CX2341X_NORM_NTSC, CX2341X_NORM_NTSC_JP,
    CX2341X_NORM_NTSC_KR, CX2341X_NORM_PAL, CX2341X_NORM_SECAM };
  gint index = 0;

  if (find_name (cx2341x_norm_get_names (), name, &index))
    *norm = index;
  else if (find_name (aliases, name, &index))
    *norm = meanings[index];
  else
    return reject (cx2341x_norm_get_names (), "norm", name, error);
  return TRUE;
}
