/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The table of open cards, and the lending of their units. */
#include "device/device-private.h"
#include "device/device-string.h"
#include "device/virtual-card.h"
#include "discovery/locate.h"

typedef struct {
  Cx2341xListener func;
  gpointer user_data;
} Listener;

typedef struct {
  const CxSharedType *type;
  gpointer instance;
} Shared;

struct Cx2341xDevice {
  gchar *id;
  guint references; /* under the registry's lock; 0 while closing */

  GMutex lock; /* held while the card starts */
  CxVirtualCard *virtual_card;
  CxBackend *backend;
  gboolean claimed[CX_UNIT_COUNT];

  GRecMutex shared_lock;
  GArray *shared;

  GRWLock listeners_lock;
  GArray *listeners;
};

static struct {
  GMutex lock;
  GCond closed;
  GList *devices;
} registry;

static gint
compare_id (gconstpointer device, gconstpointer id)
{
  return g_strcmp0 (((const Cx2341xDevice *) device)->id, id);
}

static Cx2341xDevice *
device_new (const gchar *id)
{
  Cx2341xDevice *self = g_new0 (Cx2341xDevice, 1);

  self->id = g_strdup (id);
  g_mutex_init (&self->lock);
  g_rec_mutex_init (&self->shared_lock);
  self->shared = g_array_new (FALSE, FALSE, sizeof (Shared));
  g_rw_lock_init (&self->listeners_lock);
  self->listeners = g_array_new (FALSE, FALSE, sizeof (Listener));
  return self;
}

static Cx2341xDevice *
ref_by_id (const gchar *id)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&registry.lock);
  const GList *link = NULL;

  /* A card that is closing is still busy. Every step of a close has a deadline. */
  while ((link = g_list_find_custom (registry.devices, id, compare_id)) != NULL &&
      ((Cx2341xDevice *) link->data)->references == 0)
    g_cond_wait (&registry.closed, &registry.lock);
  if (link == NULL)
    link = registry.devices = g_list_prepend (registry.devices, device_new (id));

  Cx2341xDevice *self = link->data;

  self->references++;
  return self;
}

static Cx2341xDevice *
open_virtual (const gchar *name, GError **error)
{
  guint number = 0;
  g_autoptr (GHashTable) options = cx_device_string_parse (name, &number, error);

  if (options == NULL)
    return NULL;

  g_autofree gchar *id = g_strdup_printf ("virtual:id=%u", number);
  g_autoptr (Cx2341xDevice) self = ref_by_id (id);

  g_mutex_lock (&self->lock);
  if (self->virtual_card == NULL)
    self->virtual_card = cx_virtual_card_new (error);

  const gboolean added = self->virtual_card != NULL &&
      cx_virtual_card_add_options (self->virtual_card, options, error);

  g_mutex_unlock (&self->lock);
  return added ? g_steal_pointer (&self) : NULL;
}

Cx2341xDevice *
cx2341x_device_open (const gchar *name, Cx2341xCapabilities needed, GError **error)
{
  if (name == NULL || *name == '\0')
    name = g_getenv ("CX2341X_DEVICE");
  if (name == NULL || *name == '\0')
    name = "auto";
  if (cx_device_string_is_virtual (name))
    return open_virtual (name, error);

  g_autofree gchar *id = cx_locate_card (name, needed, error);

  return id != NULL ? ref_by_id (id) : NULL;
}

Cx2341xDevice *
cx2341x_device_ref (Cx2341xDevice *self)
{
  g_mutex_lock (&registry.lock);
  self->references++;
  g_mutex_unlock (&registry.lock);
  return self;
}

static void
close_card (Cx2341xDevice *self)
{
  for (guint i = self->shared->len; i-- > 0;) {
    const Shared shared = g_array_index (self->shared, Shared, i);

    shared.type->destroy (shared.instance);
  }
  if (self->backend != NULL)
    self->backend->ops->close (self->backend);
  g_clear_pointer (&self->virtual_card, cx_virtual_card_free);
}

void
cx2341x_device_unref (Cx2341xDevice *self)
{
  g_mutex_lock (&registry.lock);
  const gboolean last = --self->references == 0;
  g_mutex_unlock (&registry.lock);

  if (!last)
    return;
  close_card (self);

  g_mutex_lock (&registry.lock);
  registry.devices = g_list_remove (registry.devices, self);
  g_cond_broadcast (&registry.closed);
  g_mutex_unlock (&registry.lock);

  g_array_unref (self->listeners);
  g_rw_lock_clear (&self->listeners_lock);
  g_array_unref (self->shared);
  g_rec_mutex_clear (&self->shared_lock);
  g_mutex_clear (&self->lock);
  g_free (self->id);
  g_free (self);
}

const gchar *
cx2341x_device_get_id (const Cx2341xDevice *self)
{
  return self->id;
}

static void
forward_event (const Cx2341xEvent *event, gpointer user_data)
{
  cx_device_emit (user_data, event);
}

CxBackend *
cx_device_get_backend (Cx2341xDevice *self, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  const CxEventSink events = { forward_event, self };

  if (self->backend == NULL) {
    self->backend = self->virtual_card != NULL
        ? cx_virtual_card_open (self->virtual_card, events, error)
        : cx_open_card (self->id, events, error);
  }
  return self->backend;
}

const Cx2341xCardInfo *
cx2341x_device_get_info (Cx2341xDevice *self, GError **error)
{
  const CxBackend *backend = cx_device_get_backend (self, error);

  return backend != NULL ? &backend->info : NULL;
}

static const struct {
  Cx2341xCapabilities capability;
  const gchar *name;
  const gchar *remedy;
} units[CX_UNIT_COUNT] = {
  [CX_UNIT_MPEG_CAPTURE] = { CX2341X_CAN_CAPTURE_MPEG, "MPEG encoder", "Use another card." },
  [CX_UNIT_YUV_CAPTURE] = { CX2341X_CAN_CAPTURE_YUV, "raw video capture",
      "Record MPEG and decode it instead." },
  [CX_UNIT_PCM_CAPTURE] = { CX2341X_CAN_CAPTURE_PCM, "raw audio capture",
      "Record MPEG and decode it instead." },
  [CX_UNIT_VBI_CAPTURE] = { CX2341X_CAN_CAPTURE_VBI, "VBI capture", "Use another card." },
  [CX_UNIT_DECODER] = { CX2341X_CAN_DECODE, "decoder",
      "Use a PVR-350, or device=virtual:board=pvr350." },
  [CX_UNIT_OSD] = { CX2341X_CAN_OSD, "OSD", "Use a PVR-350, or device=virtual:board=pvr350." },
  [CX_UNIT_MONITOR] = { CX2341X_CAN_MONITOR, "TV monitor",
      "Only the virtual PVR-350 has one: use device=virtual." },
};

CxBackend *
cx_device_claim (Cx2341xDevice *self, CxUnit unit, GError **error)
{
  CxBackend *backend = cx_device_get_backend (self, error);

  if (backend == NULL)
    return NULL;
  if (!(backend->info.capabilities & units[unit].capability)) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_UNSUPPORTED, "The %s (%s) has no %s. %s",
        backend->info.name, self->id, units[unit].name, units[unit].remedy);
    return NULL;
  }

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  if (self->claimed[unit]) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_BUSY,
        "The %s of the %s (%s) is busy: it serves one user at a time. Stop the other one, or use "
        "another card.",
        units[unit].name, backend->info.name, self->id);
    return NULL;
  }
  self->claimed[unit] = TRUE;
  return backend;
}

void
cx_device_release (Cx2341xDevice *self, CxUnit unit)
{
  g_mutex_lock (&self->lock);
  self->claimed[unit] = FALSE;
  g_mutex_unlock (&self->lock);
}

gpointer
cx_device_get_shared (Cx2341xDevice *self, const CxSharedType *type)
{
  g_autoptr (GRecMutexLocker) locker = g_rec_mutex_locker_new (&self->shared_lock);

  for (guint i = 0; i < self->shared->len; i++) {
    if (g_array_index (self->shared, Shared, i).type == type)
      return g_array_index (self->shared, Shared, i).instance;
  }

  const Shared shared = { type, type->create (self) };

  g_array_append_val (self->shared, shared);
  return shared.instance;
}

void
cx2341x_device_add_listener (Cx2341xDevice *self, Cx2341xListener listener, gpointer user_data)
{
  const Listener entry = { listener, user_data };

  g_rw_lock_writer_lock (&self->listeners_lock);
  g_array_append_val (self->listeners, entry);
  g_rw_lock_writer_unlock (&self->listeners_lock);
}

void
cx2341x_device_remove_listener (
    Cx2341xDevice *self, Cx2341xListener listener, gconstpointer user_data)
{
  g_rw_lock_writer_lock (&self->listeners_lock);
  for (guint i = 0; i < self->listeners->len; i++) {
    const Listener *entry = &g_array_index (self->listeners, Listener, i);

    if (entry->func == listener && entry->user_data == user_data) {
      g_array_remove_index (self->listeners, i);
      break;
    }
  }
  g_rw_lock_writer_unlock (&self->listeners_lock);
}

void
cx_device_emit (Cx2341xDevice *self, const Cx2341xEvent *event)
{
  g_rw_lock_reader_lock (&self->listeners_lock);
  for (guint i = 0; i < self->listeners->len; i++) {
    const Listener *entry = &g_array_index (self->listeners, Listener, i);

    entry->func (event, entry->user_data);
  }
  g_rw_lock_reader_unlock (&self->listeners_lock);
}

gboolean
cx2341x_device_watch_tv (
    Cx2341xDevice *self, Cx2341xTvFunc func, gpointer user_data, GError **error)
{
  if (cx_device_claim (self, CX_UNIT_MONITOR, error) == NULL)
    return FALSE;
  cx_virtual_card_watch_tv (self->virtual_card, func, user_data);
  return TRUE;
}

void
cx2341x_device_unwatch_tv (Cx2341xDevice *self)
{
  cx_virtual_card_watch_tv (self->virtual_card, NULL, NULL);
  cx_device_release (self, CX_UNIT_MONITOR);
}
