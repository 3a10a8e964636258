-- The statements that write. Each follows a line that names it for store_change or store_select.

-- name: begin_read
BEGIN;

-- name: begin_write
BEGIN IMMEDIATE;

-- name: commit
COMMIT;

-- name: identify
SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema) AS objects
FROM pragma_application_id, pragma_user_version;

-- name: start_event
INSERT INTO event (uid, command, version, started)
VALUES (lower(hex(randomblob(16))), ?, ?, strftime('%Y-%m-%dT%H:%M:%fZ'));

-- name: finish_event
UPDATE event SET finished = strftime('%Y-%m-%dT%H:%M:%fZ') WHERE id = ?;

-- name: find_image
SELECT id, sha256 FROM image WHERE key = ?;

-- name: forget_image
DELETE FROM image WHERE key = ?;

-- name: add_image
INSERT INTO image (key, location, path, event_id, recorded, stamp, verdict, error, container,
                   packing, other_system, size, crc32, sha1, sha256, sectors_sha256, map)
VALUES (?, ?, ?, ?, strftime('%Y-%m-%dT%H:%M:%fZ'), ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)
ON CONFLICT (key) DO UPDATE
SET (path, event_id, recorded, stamp, verdict, error, container, packing, other_system,
     sectors_sha256, map)
  = (excluded.path, excluded.event_id, excluded.recorded, excluded.stamp, excluded.verdict,
     excluded.error, excluded.container, excluded.packing, excluded.other_system,
     excluded.sectors_sha256, excluded.map);

-- The same bytes, examined again. ?2 is the one volume that was looked at, or NULL for all.

-- name: clear_volumes
DELETE FROM volume WHERE image_id = ?1 AND coalesce(number = ?2, 1);

-- name: clear_findings
DELETE FROM finding
WHERE image_id = ?1 AND coalesce(volume = ?2, 1) AND (?3 OR code NOT LIKE 'BOOT %');

-- name: count_kept_errors
UPDATE image SET verdict = 'damaged'
WHERE id = ?1 AND verdict = 'clean'
  AND EXISTS (SELECT 1 FROM finding WHERE image_id = ?1 AND severity = 'error');

-- name: add_volume
INSERT INTO volume (image_id, number, filesystem, title, label, unit_noun, unit_size, units,
                    free_units, live, deleted, orphans, map)
VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?);

-- name: add_file
INSERT INTO file (volume_id, path, name, state, size, stated_size, stated_units, sha256, opening,
                  type, confidence, evidence, attributes, date)
VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?);

-- name: add_run
INSERT INTO run (file_id, position, file_offset, size, first_unit, units, disk_offset)
VALUES (?, ?, ?, ?, ?, ?, ?);

-- name: add_finding
INSERT INTO finding (image_id, volume, identity, code, severity, path, other, sector, message,
                     t_states, address, cyl, head, sector_id)
VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?);

-- name: add_sighting
INSERT INTO sighting (event_id, location, path, recorded, sha256, verdict)
VALUES (?, ?, ?, strftime('%Y-%m-%dT%H:%M:%fZ'), ?, ?);

-- name: add_repair
INSERT INTO repair (event_id, location, path, recorded, output, sha256_before, sha256_after,
                    verdict_after, steps)
VALUES (?, ?, ?, strftime('%Y-%m-%dT%H:%M:%fZ'), ?, ?, ?, ?, ?);

-- name: add_host_file
INSERT OR REPLACE INTO host_file (key, stamp, images, strays) VALUES (?, ?, ?, ?);

-- name: get_remark
SELECT note, reviewed FROM remark WHERE sha256 = ? AND identity = ?;

-- An emptied remark stays as a row, so that a merge does not bring the old one back.

-- name: set_remark
INSERT OR REPLACE INTO remark (sha256, identity, note, reviewed, changed)
VALUES (?, ?, nullif(?, ''), ?, strftime('%Y-%m-%dT%H:%M:%fZ'));
