import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.commons.fileupload.FileUpload;
import org.apache.commons.fileupload.disk.DiskFileItemFactory;
import org.springframework.beans.MutablePropertyValues;
import org.springframework.util.LinkedMultiValueMap;
import org.springframework.web.bind.WebDataBinder;
import org.springframework.web.multipart.MultipartFile;
import org.springframework.web.multipart.commons.CommonsMultipartFile;

/**
 * Binds a form to an order, as Spring does for a controller's argument, and prints what the order then holds.
 * Argument: the Content-Type of the body on standard input.
 */
public class SpringBinder extends WebDataBinder {
  public static class Order {
    int id;
    List<String> tags = new ArrayList<>();
    Address address = new Address();
    List<Line> items = new ArrayList<>();
    List<MultipartFile> documents = new ArrayList<>();

    public void setId(int id) { this.id = id; }
    public void setTags(List<String> tags) { this.tags = tags; }
    public void setDocuments(List<MultipartFile> documents) { this.documents = documents; }
    public Address getAddress() { return address; }
    public List<Line> getItems() { return items; }
  }

  public static class Address {
    String city = "";

    public void setCity(String city) { this.city = city; }
  }

  public static class Line {
    String title = "";
    MultipartFile photo;

    public void setTitle(String title) { this.title = title; }
    public void setPhoto(MultipartFile photo) { this.photo = photo; }
  }

  SpringBinder(Order order) {
    super(order);
  }

  void bindBody(String contentType) throws Exception {
    var fields = new LinkedMultiValueMap<String, String>();
    var files = new LinkedMultiValueMap<String, MultipartFile>();
    var request = new CommonsFileUpload.Request(contentType, "UTF-8", -1, System.in);
    for (var part : new FileUpload(new DiskFileItemFactory()).parseRequest(request)) {
      if (part.isFormField()) fields.add(part.getFieldName(), part.getString("UTF-8"));
      else files.add(part.getFieldName(), new CommonsMultipartFile(part));
    }
    // A servlet request gives each parameter as an array.
    var values = new MutablePropertyValues();
    fields.forEach((name, texts) -> values.add(name, texts.toArray(String[]::new)));
    bindMultipart(files, values);
    bind(values);
    close();
  }

  public static void main(String[] args) throws Exception {
    var order = new Order();
    new SpringBinder(order).bindBody(args[0]);
    print("id", String.valueOf(order.id));
    for (var tag : order.tags) print("tag", tag);
    print("city", order.address.city);
    for (var line : order.items) {
      print("title", line.title);
      if (line.photo != null) print("photo", line.photo);
    }
    for (var document : order.documents) print("document", document);
  }

  static void print(String name, String text) {
    new Item(name, null, text.getBytes(UTF_8)).print();
  }

  static void print(String name, MultipartFile file) throws IOException {
    new Item(name, file.getOriginalFilename(), file.getBytes()).print();
  }
}
