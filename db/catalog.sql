-- What a scan, a verification and the browser ask about recorded images.

-- A few too many, such as "a.atr.bak" for "a.atr"; the caller drops those. "0" follows "/".

-- name: images_near
SELECT id, key, stamp, event_id = ?2 AS ours,
       event_id = ?2 OR recorded > (SELECT started FROM event WHERE id = ?2) AS recent
FROM image WHERE key >= ?1 AND key < CAST(?1 || '0' AS BLOB) ORDER BY key;

-- name: image_ids
SELECT id FROM image ORDER BY key;

-- name: summary
SELECT i.key, s.image, s.verdict, s.error, s.container, s.filesystem, s.other_system, s.sha256,
       s.volumes, s.live_files, s.deleted_files, s.orphan_files, s.errors, s.warnings, s.notes
FROM images s JOIN image i ON i.id = s.image_id WHERE s.image_id = ?;

-- name: host_file
SELECT images, strays FROM host_file WHERE key = ? AND stamp = ?;

-- name: baseline
SELECT id, key, path, sha256 FROM image ORDER BY key;

-- name: baseline_sectors
SELECT sectors_sha256 FROM image WHERE id = ?;

-- name: baseline_files
SELECT volume, path, sha256 FROM files WHERE image_id = ? AND state = 'live'
ORDER BY volume, file_id;
