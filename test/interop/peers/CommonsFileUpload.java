import java.io.InputStream;
import org.apache.commons.fileupload.FileUpload;
import org.apache.commons.fileupload.RequestContext;

/** Argument: the Content-Type of the body on standard input. */
class CommonsFileUpload {
  record Request(String getContentType, String getCharacterEncoding, int getContentLength, InputStream getInputStream)
      implements RequestContext {}

  public static void main(String[] args) throws Exception {
    var parts = new FileUpload().getItemIterator(new Request(args[0], "UTF-8", -1, System.in));
    while (parts.hasNext()) {
      var part = parts.next();
      new Item(part.getFieldName(), part.getName(), part.openStream().readAllBytes()).print();
    }
  }
}
