<?php
// Answers with the fields and the files that PHP made of a form. A file is given as "name: content".

function describe(string|array $name, string|array $path): string|array
{
    if (is_string($name)) return "$name: " . file_get_contents($path);
    return array_combine(array_keys($name), array_map('describe', $name, $path));
}

$files = array_map(fn ($upload) => describe($upload['name'], $upload['tmp_name']), $_FILES);
echo json_encode(array_replace_recursive($_POST, $files));
