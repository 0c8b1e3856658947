/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "device/virtual-card.h"

#include "direct/direct.h"

#include <dlfcn.h>
#include <gmodule.h>

struct CxVirtualCard {
  const CxVirtualModule *module;
  GHashTable *options;
  CxBus *bus;            /* the backend's, once open */
  Cx2341xCardInfo *info; /* likewise */
};

/* Beside the library itself, so that an installed tree can be moved. */
static gchar *
module_path (void)
{
  static const gchar in_this_library = 0;
  const gchar *folder = g_getenv ("CX2341X_MODULE_PATH");
  Dl_info library = { .dli_fname = "." };

  if (folder != NULL && *folder != '\0')
    return g_build_filename (folder, CX_VIRTUAL_MODULE_FILE, NULL);
  dladdr (&in_this_library, &library);

  g_autofree gchar *library_folder = g_path_get_dirname (library.dli_fname);

  return g_build_filename (library_folder, CX_MODULE_SUBDIR, CX_VIRTUAL_MODULE_FILE, NULL);
}

static const CxVirtualModule *
load_module (GError **error)
{
  g_autofree gchar *path = module_path ();
  GModule *file = g_module_open (path, G_MODULE_BIND_LOCAL);
  const CxVirtualModule *module = NULL;

  if (file == NULL) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_NOT_FOUND,
        "The virtual card cannot be loaded (%s). Install it, or set CX2341X_MODULE_PATH to the "
        "folder that holds " CX_VIRTUAL_MODULE_FILE ".",
        g_module_error ());
    return NULL;
  }
  if (!g_module_symbol (file, CX_VIRTUAL_MODULE_SYMBOL, (gpointer *) &module) ||
      module->abi != CX_VIRTUAL_MODULE_ABI) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_UNSUPPORTED,
        "%s belongs to another version of libcx2341x. Install both from one build.", path);
    g_module_close (file);
    return NULL;
  }
  /* FFmpeg's libraries do not survive being unloaded. */
  g_module_make_resident (file);
  return module;
}

CxVirtualCard *
cx_virtual_card_new (GError **error)
{
  const CxVirtualModule *module = load_module (error);

  if (module == NULL)
    return NULL;

  CxVirtualCard *self = g_new0 (CxVirtualCard, 1);

  self->module = module;
  self->options = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free);
  return self;
}

void
cx_virtual_card_free (CxVirtualCard *self)
{
  g_hash_table_unref (self->options);
  g_free (self);
}

gboolean
cx_virtual_card_add_options (CxVirtualCard *self, GHashTable *options, GError **error)
{
  g_autoptr (GHashTable) added = g_hash_table_new (g_str_hash, g_str_equal);
  GHashTableIter iter;
  gpointer key = NULL;
  gpointer value = NULL;

  if (!self->module->check_options (options, error))
    return FALSE;

  for (g_hash_table_iter_init (&iter, options); g_hash_table_iter_next (&iter, &key, &value);) {
    const gchar *earlier = g_hash_table_lookup (self->options, key);

    if (earlier == NULL) {
      g_hash_table_insert (added, key, value);
    } else if (!g_str_equal (earlier, value)) {
      g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_INVALID,
          "This virtual card already has %s=%s, so it cannot have %s=%s too. Use one value, or "
          "give the second card its own id.",
          (const gchar *) key, earlier, (const gchar *) key, (const gchar *) value);
      return FALSE;
    }
  }
  if (self->bus != NULL && g_hash_table_size (added) > 0 &&
      !self->module->add_options (self->bus, added, error))
    return FALSE;
  if (self->bus != NULL && self->bus->waits_for_host &&
      !(self->info->capabilities & CX2341X_CAN_WAIT))
    self->info->capabilities |= CX2341X_CAN_WAIT;

  for (g_hash_table_iter_init (&iter, added); g_hash_table_iter_next (&iter, &key, &value);)
    g_hash_table_insert (self->options, g_strdup (key), g_strdup (value));
  return TRUE;
}

CxBackend *
cx_virtual_card_open (CxVirtualCard *self, CxEventSink events, GError **error)
{
  CxBus *bus = self->module->open (self->options, error);
  CxBackend *backend = bus != NULL ? cx_direct_open (bus, events, error) : NULL;

  if (backend == NULL)
    return NULL;
  self->bus = bus;
  self->info = &backend->info;
  if (backend->info.capabilities & CX2341X_CAN_DECODE)
    backend->info.capabilities |= CX2341X_CAN_MONITOR;
  return backend;
}

void
cx_virtual_card_watch_tv (CxVirtualCard *self, Cx2341xTvFunc func, gpointer user_data)
{
  self->module->watch_tv (self->bus, func, user_data);
}
