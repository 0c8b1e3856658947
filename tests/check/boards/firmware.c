/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finding installed firmware, and cx2341x-firmware. Every image here is made up. */
#include "chip/registers.h"
#include "direct/firmware-files.h"
#include "support/support.h"

#include <string.h>
#include <sys/utsname.h>

#define TOOL "\"$CX2341X_TEST_BUILD_DIR/firmware/cx2341x-firmware\""
#define ENCODER CX_ENCODER_FIRMWARE_FILE
#define DECODER CX_DECODER_FIRMWARE_FILE
#define SOUND CX_SOUND_FIRMWARE_FILE

static void
write_image (const gchar *path, gsize size, guint32 first_word)
{
  g_autofree guint8 *data = g_malloc (size);
  const guint32 head[] = { GUINT32_TO_LE (first_word), GUINT32_TO_LE (0xAA55BB66) };

  for (gsize i = 0; i < size; i++)
    data[i] = g_test_rand_int_range (0, 4);
  if (first_word != 0)
    memcpy (data, head, sizeof head);
  g_assert_true (g_file_set_contents (path, (const gchar *) data, (gssize) size, NULL));
}

/* An empty machine under root/, and good images beside it. */
static void
start_afresh (void)
{
  test_run ("rm -rf ./* && mkdir -p root/lib/firmware");
  g_unsetenv ("CX2341X_FIRMWARE_PATH");
  write_image ("enc", 376836, 0xDA7);
  write_image ("dec", 262144, 0x3A7);
  write_image ("clip", 155648, 0);
  write_image ("sound", 16382, 0);
  write_image ("junk", 1001, 0);
}

static void
assert_loads (const gchar *name, const gchar *expected_path, const gchar *content)
{
  g_autoptr (GError) error = NULL;
  g_autofree gchar *path = NULL;
  g_autoptr (GBytes) image = cx_firmware_load_installed (name, &path, &error);
  g_autoptr (GBytes) expected = test_read_file (content);

  g_assert_no_error (error);
  g_assert_cmpstr (path, ==, expected_path);
  g_assert_true (g_bytes_equal (image, expected));
}

static void
assert_refused (const gchar *name, Cx2341xError code, const gchar *cause)
{
  g_autoptr (GError) error = NULL;

  g_assert_null (cx_firmware_load_installed (name, NULL, &error));
  g_assert_error (error, CX2341X_ERROR, (gint) code);
  test_assert_contains (error->message, name);
  test_assert_contains (error->message, cause);
  test_assert_contains (error->message, "firmware-ivtv");
}

static void
test_missing (void)
{
  start_afresh ();
  assert_refused (ENCODER, CX2341X_ERROR_NOT_FOUND, "$CX2341X_FIRMWARE_PATH");
}

static void
test_search_order (void)
{
  struct utsname system;

  uname (&system);

  g_autofree gchar *of_release = g_strconcat ("root/lib/firmware/", system.release, NULL);
  const gchar *const rising[] = { "root/usr/local/lib/firmware", "root/usr/lib/firmware",
    "root/lib/firmware", of_release, "root/lib/firmware/updates", "second", "first" };

  start_afresh ();
  g_setenv ("CX2341X_FIRMWARE_PATH", "absent::first:second", TRUE);
  for (gsize i = 0; i < G_N_ELEMENTS (rising); i++) {
    g_autofree gchar *path = g_build_filename (rising[i], SOUND, NULL);

    g_assert_cmpint (g_mkdir_with_parents (rising[i], 0755), ==, 0);
    write_image (path, 1000 + i, 0);
    assert_loads (SOUND, path, path);
  }
}

static void
test_packed (void)
{
  start_afresh ();
  /* The kernel's own reader wants CRC-32, so that is what distributions use. */
  test_run ("xz -0 --check=crc32 <enc >root/lib/firmware/" ENCODER ".xz");
  assert_loads (ENCODER, "root/lib/firmware/" ENCODER ".xz", "enc");
  test_run ("xz -0 <sound >root/lib/firmware/" SOUND ".xz");
  assert_loads (SOUND, "root/lib/firmware/" SOUND ".xz", "sound");
  test_run ("cat dec | zstd >packed && ln -s ../../../packed root/lib/firmware/" DECODER ".zst");
  assert_loads (DECODER, "root/lib/firmware/" DECODER ".zst", "dec");
}

static void
test_damaged (void)
{
  static const struct {
    const gchar *command, *name, *suffix, *cause;
  } cases[] = {
    { "head -c 262144 enc", ENCODER, "", "has 262144 bytes instead of 376836" },
    { "cat dec junk", DECODER, "", "has 263145 bytes instead of 262144" },
    { "head -c 262144 enc", DECODER, "", "signature" },
    { "dd conv=swab status=none <enc", ENCODER, "", "signature" },
    { "true", ENCODER, "", "is empty" },
    { "head -c 2000000 /dev/zero", ENCODER, "", "too large" },
    { "cat clip", SOUND, "", "has 155648 bytes" },
    { "xz </dev/null", SOUND, ".xz", "has 0 bytes" },
    { "xz -0 <enc | head -c 5000", ENCODER, ".xz", "cannot be unpacked" },
    { "zstd <enc | head -c 5000", ENCODER, ".zst", "cannot be unpacked" },
    { "head -c 9000000 /dev/zero | xz -0", ENCODER, ".xz", "cannot be unpacked" },
    { "head -c 9000000 /dev/zero | zstd", ENCODER, ".zst", "cannot be unpacked" },
  };

  start_afresh ();
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    test_run ("rm -f root/lib/firmware/*; %s >root/lib/firmware/%s%s", cases[i].command,
        cases[i].name, cases[i].suffix);
    assert_refused (cases[i].name, CX2341X_ERROR_FIRMWARE, cases[i].cause);
  }
}

static void
assert_tool (const gchar *arguments, gint status, const gchar *message)
{
  g_auto (TestRun) run = test_try (TOOL " %s 2>&1", arguments);

  test_assert_contains (run.out, message);
  g_assert_cmpint (run.status, ==, status);
}

static void
test_verify (void)
{
  start_afresh ();
  assert_tool ("verify", 1, ENCODER " (encoder, every board): missing");
  test_run ("cd root/lib/firmware; zstd <../../../enc >" ENCODER ".zst; cp ../../../sound " SOUND);
  assert_tool ("verify " ENCODER " " SOUND, 0, ".zst, 376836 bytes, but not the version");
  assert_tool ("verify", 1, "CX23415): missing");
  test_run ("cd root/lib/firmware; cp ../../../clip %s; cp %s %s", CX_INIT_CLIP_FILE,
      CX_INIT_CLIP_FILE, DECODER);
  assert_tool ("verify", 1, "CX23415): unusable");
  test_run ("cp dec root/lib/firmware/" DECODER);
  assert_tool ("verify", 0, "CX23415): ok");
}

static void
test_extract (void)
{
  start_afresh ();
  test_run ("cat junk dec junk enc junk >hcwPVRP2.sys; cp sound HcwMakoC.ROM");
  assert_tool ("extract -o new/folder hcwPVRP2.sys HcwMakoC.ROM", 0, "Wrote new/folder/" ENCODER);
  g_setenv ("CX2341X_FIRMWARE_PATH", "new/folder", TRUE);
  assert_loads (ENCODER, "new/folder/" ENCODER, "enc");
  assert_loads (DECODER, "new/folder/" DECODER, "dec");
  assert_loads (SOUND, "new/folder/" SOUND, "sound");

  /* A file that is the image and nothing else */
  assert_tool ("extract enc", 0, "376836 bytes");
  test_run ("cmp enc " ENCODER);
}

/* Early drivers have a shorter encoder, which would be filled up with the decoder's bytes. */
static void
test_extract_short (void)
{
  start_afresh ();
  test_run ("head -c 262144 enc >old; cat junk old dec junk >old.sys; cat junk old >cut.sys");
  assert_tool ("extract cut.sys", 1, "at offset 1001 has 262144 bytes instead of 376836");
  assert_tool ("extract old.sys", 0, "use a later driver");
  test_run ("cmp dec " DECODER " && ! test -e " ENCODER);
}

static void
test_extract_keeps_files (void)
{
  start_afresh ();
  test_run ("cp junk " ENCODER);
  assert_tool ("extract enc", 1, "Give --force");
  test_run ("cmp junk " ENCODER);
  assert_tool ("extract --force enc", 0, "Wrote");
  assert_tool ("extract enc", 0, "Wrote");
  test_run ("cmp enc " ENCODER);
}

static void
test_tool_errors (void)
{
  start_afresh ();
  test_run (": >empty; cp clip HcwMakoA.ROM");
  assert_tool ("extract junk", 1, "junk holds no firmware");
  assert_tool ("extract empty", 1, "empty holds no firmware");
  assert_tool ("extract HcwMakoA.ROM", 1, "holds no firmware");
  assert_tool ("extract absent enc", 1, "No such file");
  assert_tool ("extract -o junk/folder enc", 1, "cannot be made");
  assert_tool ("", 2, "--help");
  assert_tool ("extract", 2, "--help");
  assert_tool ("--frob", 2, "--help");
  assert_tool ("verify encoder", 2, ENCODER);
  assert_tool ("--help", 0, "HcwFalcn.rom");
}

int
main (int argc, char **argv)
{
  g_setenv ("CX2341X_SYSROOT", "root", TRUE);
  g_setenv ("LC_ALL", "C", TRUE);
  test_init (&argc, &argv);
  g_test_add_func ("/files/missing", test_missing);
  g_test_add_func ("/files/search-order", test_search_order);
  g_test_add_func ("/files/packed", test_packed);
  g_test_add_func ("/files/damaged", test_damaged);
  g_test_add_func ("/tool/verify", test_verify);
  g_test_add_func ("/tool/extract", test_extract);
  g_test_add_func ("/tool/extract-short", test_extract_short);
  g_test_add_func ("/tool/extract-keeps-files", test_extract_keeps_files);
  g_test_add_func ("/tool/errors", test_tool_errors);
  return g_test_run ();
}
