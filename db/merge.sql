-- Merging another database, attached as `part`, into this one.

-- name: attach_part
ATTACH ? AS part;

-- name: detach_part
DETACH part;

-- Of two records of one place the later wins. A part's rows keep their ids, shifted past ours.

-- name: merge_part
CREATE TEMP TABLE new_event AS
SELECT id FROM part.event WHERE uid NOT IN (SELECT uid FROM main.event);

INSERT INTO main.event (uid, command, version, started, finished)
SELECT uid, command, version, started, finished FROM part.event WHERE true ORDER BY id
ON CONFLICT (uid) DO UPDATE SET finished = coalesce(finished, excluded.finished);

CREATE TEMP TABLE event_map AS
SELECT p.id AS theirs, m.id AS ours FROM part.event p JOIN main.event m USING (uid);

DELETE FROM main.image
WHERE key IN (SELECT key FROM part.image p JOIN main.image m USING (key)
              WHERE p.recorded > m.recorded);

CREATE TEMP TABLE taken (id INTEGER PRIMARY KEY);
INSERT INTO taken SELECT id FROM part.image WHERE key NOT IN (SELECT key FROM main.image);

CREATE TEMP TABLE shift AS
SELECT (SELECT coalesce(max(id), 0) FROM main.image) AS image,
       (SELECT coalesce(max(id), 0) FROM main.volume) AS volume,
       (SELECT coalesce(max(id), 0) FROM main.file) AS file;

INSERT INTO main.image
SELECT id + shift.image, key, location, path, ours, recorded, stamp, verdict, error, container,
       packing, other_system, size, crc32, sha1, sha256, sectors_sha256, map
FROM shift, part.image JOIN event_map ON theirs = event_id WHERE id IN taken;

INSERT INTO main.volume
SELECT id + shift.volume, image_id + shift.image, number, filesystem, title, label, unit_noun,
       unit_size, units, free_units, live, deleted, orphans, map
FROM shift, part.volume WHERE image_id IN taken;

INSERT INTO main.file
SELECT id + shift.file, volume_id + shift.volume, path, name, state, size, stated_size,
       stated_units, sha256, opening, type, confidence, evidence, attributes, date
FROM shift, part.file WHERE volume_id IN (SELECT id FROM part.volume WHERE image_id IN taken);

INSERT INTO main.run
SELECT file_id + shift.file, position, file_offset, size, first_unit, units, disk_offset
FROM shift, part.run WHERE EXISTS (SELECT 1 FROM main.file WHERE id = file_id + shift.file);

INSERT INTO main.finding
SELECT NULL, image_id + shift.image, f.volume, identity, code, severity, path, other, sector,
       message, t_states, address, cyl, head, sector_id
FROM shift, part.finding f WHERE image_id IN taken ORDER BY id;

-- An event that both sides know may have gone on since the last merge.
INSERT INTO main.sighting (event_id, location, path, recorded, sha256, verdict)
SELECT ours, location, path, recorded, sha256, verdict
FROM part.sighting JOIN event_map ON theirs = event_id
EXCEPT SELECT event_id, location, path, recorded, sha256, verdict FROM main.sighting
WHERE event_id IN (SELECT ours FROM event_map WHERE theirs NOT IN new_event);

INSERT INTO main.repair (event_id, location, path, recorded, output, sha256_before, sha256_after,
                         verdict_after, steps)
SELECT ours, location, path, recorded, output, sha256_before, sha256_after, verdict_after, steps
FROM part.repair JOIN event_map ON theirs = event_id
EXCEPT SELECT event_id, location, path, recorded, output, sha256_before, sha256_after,
              verdict_after, steps FROM main.repair;

INSERT OR IGNORE INTO main.host_file SELECT key, stamp, images, strays FROM part.host_file;

INSERT INTO main.remark SELECT sha256, identity, note, reviewed, changed FROM part.remark WHERE true
ON CONFLICT DO UPDATE SET (note, reviewed, changed) = (excluded.note, excluded.reviewed,
                                                       excluded.changed)
WHERE excluded.changed > changed;

-- name: count_merged
SELECT (SELECT count(*) FROM taken) AS taken, count(*) AS offered FROM part.image;

-- name: end_merge
DROP TABLE new_event;
DROP TABLE event_map;
DROP TABLE taken;
DROP TABLE shift;
