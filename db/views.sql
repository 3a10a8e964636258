-- The views that docs/database.md promises: columns may be added, but none renamed or removed.
-- They are made again after every migration, so a change here needs a new migration, even if empty.

DROP VIEW IF EXISTS images;
CREATE VIEW images AS
SELECT i.id AS image_id, i.path AS image, i.location, i.verdict, i.error, i.container, i.packing,
       (SELECT group_concat(DISTINCT filesystem) FROM volume WHERE image_id = i.id) AS filesystem,
       i.other_system,
       (SELECT count(*) FROM volume WHERE image_id = i.id) AS volumes,
       (SELECT coalesce(sum(live), 0) FROM volume WHERE image_id = i.id) AS live_files,
       (SELECT coalesce(sum(deleted), 0) FROM volume WHERE image_id = i.id) AS deleted_files,
       (SELECT coalesce(sum(orphans), 0) FROM volume WHERE image_id = i.id) AS orphan_files,
       (SELECT count(*) FROM finding WHERE image_id = i.id AND severity = 'error') AS errors,
       (SELECT count(*) FROM finding WHERE image_id = i.id AND severity = 'warning') AS warnings,
       (SELECT count(*) FROM finding WHERE image_id = i.id AND severity = 'note') AS notes,
       i.size, i.crc32, i.sha1, i.sha256, i.sectors_sha256, i.recorded
FROM image i;

DROP VIEW IF EXISTS volumes;
CREATE VIEW volumes AS
SELECT v.id AS volume_id, v.image_id, i.path AS image, v.number AS volume, v.filesystem, v.title,
       v.label, v.unit_noun, v.unit_size, v.units, v.free_units, v.live AS live_files,
       v.deleted AS deleted_files, v.orphans AS orphan_files, v.map
FROM volume v JOIN image i ON i.id = v.image_id;

DROP VIEW IF EXISTS files;
CREATE VIEW files AS
SELECT f.id AS file_id, f.volume_id, v.image_id, i.path AS image, v.number AS volume, v.filesystem,
       f.path, f.name, f.state, f.size, f.sha256, f.type, f.confidence, f.evidence, f.attributes,
       f.date,
       f.sha256 IS NOT NULL AND coalesce(f.confidence = 'intact', f.state = 'live') AS sound
FROM file f JOIN volume v ON v.id = f.volume_id JOIN image i ON i.id = v.image_id;

DROP VIEW IF EXISTS runs;
CREATE VIEW runs AS
SELECT r.file_id, f.image_id, f.image, f.volume, f.path, r.position, r.file_offset, r.size,
       r.first_unit, r.units, r.disk_offset
FROM run r JOIN files f USING (file_id);

DROP VIEW IF EXISTS findings;
CREATE VIEW findings AS
SELECT f.id AS finding_id, f.image_id, i.path AS image, f.volume, f.code, f.severity, f.path,
       f.other, f.sector, f.message, f.t_states, f.address, f.cyl, f.head, f.sector_id, r.note,
       coalesce(r.reviewed, 0) AS reviewed
FROM finding f JOIN image i ON i.id = f.image_id
LEFT JOIN remark r ON r.sha256 = i.sha256 AND r.identity = f.identity;

DROP VIEW IF EXISTS events;
CREATE VIEW events AS
SELECT e.id AS event_id, e.command, e.version, e.started, e.finished,
       coalesce(s.images, 0) AS images
FROM event e
LEFT JOIN (SELECT event_id, count(*) AS images FROM sighting GROUP BY event_id) s
       ON s.event_id = e.id;

DROP VIEW IF EXISTS history;
CREATE VIEW history AS
SELECT s.event_id, e.command, e.version, s.recorded, s.path AS image, s.location, s.sha256,
       s.verdict
FROM sighting s JOIN event e ON e.id = s.event_id;

DROP VIEW IF EXISTS repairs;
CREATE VIEW repairs AS
SELECT r.event_id, e.version, r.recorded, r.path AS image, r.location, r.output, r.sha256_before,
       r.sha256_after, r.verdict_after, r.steps
FROM repair r JOIN event e ON e.id = r.event_id;

DROP VIEW IF EXISTS duplicate_disks;
CREATE VIEW duplicate_disks AS
SELECT i.sectors_sha256, d.copies, i.id AS image_id, i.path AS image, i.container, i.sha256
FROM image i
JOIN (SELECT sectors_sha256, count(*) AS copies FROM image GROUP BY 1 HAVING copies > 1) d
     USING (sectors_sha256);

DROP VIEW IF EXISTS duplicate_files;
CREATE VIEW duplicate_files AS
SELECT f.sha256, d.copies, f.size, f.file_id, f.image_id, f.image, f.volume, f.path, f.state
FROM files f
JOIN (SELECT sha256, count(*) AS copies FROM files WHERE sound AND size > 0
      GROUP BY 1 HAVING copies > 1) d USING (sha256)
WHERE f.sound;

-- One row for each hurt file and each different content that may stand in for it. A DOS's own files
-- lie on thousands of disks, so only the first two disks with each content are joined: one of them
-- is another disk than the hurt file's.
DROP VIEW IF EXISTS sound_copies;
CREATE VIEW sound_copies AS
WITH hurt AS MATERIALIZED (
    SELECT f.*, v.image_id
    FROM file f JOIN volume v ON v.id = f.volume_id
    WHERE f.confidence IN ('doubtful', 'partial', 'lost')
       OR f.state = 'live' AND f.confidence = 'likely'
), spare AS MATERIALIZED (
    SELECT * FROM (
        SELECT f.*, s.image_id, i.location, s.volume,
               row_number() OVER (PARTITION BY f.name, f.sha256, s.image_id
                                  ORDER BY s.volume, f.path) AS on_disk,
               dense_rank() OVER (PARTITION BY f.name, f.sha256 ORDER BY i.key) AS disk
        FROM file f JOIN files s ON s.file_id = f.id JOIN image i ON i.id = s.image_id
        WHERE (f.name IN (SELECT name FROM hurt) OR f.sha256 IN (SELECT sha256 FROM hurt))
          AND s.sound AND f.size > 0)
    WHERE on_disk = 1 AND disk <= 2
), pair AS (
    SELECT h.id AS hurt_id, s.id AS spare_id, s.sha256, s.location, s.path, 'same bytes' AS basis
    FROM hurt h JOIN spare s ON s.sha256 = h.sha256
    WHERE s.image_id <> h.image_id
    UNION ALL
    SELECT h.id, s.id, s.sha256, s.location, s.path,
           iif(h.opening = s.opening, 'same name, length and start', 'same name and length')
    FROM hurt h JOIN spare s ON s.name = h.name
    WHERE s.image_id <> h.image_id AND s.sha256 IS NOT h.sha256
      AND coalesce(h.opening = s.opening, 1)
      AND (s.size IN (h.size, h.stated_size)
           OR h.stated_size IS NULL AND s.stated_units = h.stated_units)
), best AS (
    SELECT hurt_id, spare_id, basis, min(location || '/' || path) FROM pair GROUP BY hurt_id, sha256
)
SELECT h.file_id, h.image_id, h.image, h.volume, h.path, h.state, h.confidence, best.basis,
       c.file_id AS copy_file_id, c.image AS copy_image, c.volume AS copy_volume,
       c.path AS copy_path, c.sha256 AS copy_sha256
FROM best JOIN files h ON h.file_id = best.hurt_id JOIN files c ON c.file_id = best.spare_id;

DROP VIEW IF EXISTS confirmed_files;
CREATE VIEW confirmed_files AS
WITH witness AS MATERIALIZED (
    SELECT f.sha256, f.file_id, f.image, f.volume, f.path, count(*) AS copies,
           min(printf('%s/%08d/%s', i.location, f.volume, f.path))
    FROM files f JOIN image i ON i.id = f.image_id
    WHERE f.state = 'live' AND f.sound AND f.size > 0
      AND f.sha256 IN (SELECT sha256 FROM file WHERE state <> 'live')
    GROUP BY f.sha256
)
SELECT f.file_id, f.image_id, f.image, f.volume, f.path, f.state, f.confidence, f.sha256, w.copies,
       w.file_id AS copy_file_id, w.image AS copy_image, w.volume AS copy_volume,
       w.path AS copy_path
FROM files f JOIN witness w USING (sha256)
WHERE f.state <> 'live';
