// Go's mime/multipart as a peer. Argument: the Content-Type of the body on standard input.
// See external.js for the line format.
package main

import (
	"encoding/base64"
	"fmt"
	"io"
	"log"
	"mime"
	"mime/multipart"
	"os"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	_, parameters, err := mime.ParseMediaType(os.Args[1])
	check(err)
	reader := multipart.NewReader(os.Stdin, parameters["boundary"])
	encode := base64.StdEncoding.EncodeToString
	for {
		part, err := reader.NextPart()
		if err == io.EOF {
			return
		}
		check(err)
		content, err := io.ReadAll(part)
		check(err)
		fmt.Printf("%s,%s,%s\n", encode([]byte(part.FormName())), encode([]byte(part.FileName())), encode(content))
	}
}
