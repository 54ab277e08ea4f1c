FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source

# Restored apart, so that a change of code reuses this layer.
COPY Directory.Build.props Directory.Packages.props ./
COPY src/Hwls.Core/Hwls.Core.csproj src/Hwls.Core/
COPY src/Hwls/Hwls.csproj src/Hwls/
COPY src/Hwls.Service/Hwls.Service.csproj src/Hwls.Service/
RUN dotnet restore src/Hwls.Service --use-current-runtime

COPY .editorconfig README.md ./
COPY examples examples
COPY src src
RUN dotnet publish src/Hwls.Service --use-current-runtime --no-self-contained -p:UseAppHost=false --output /app

FROM mcr.microsoft.com/dotnet/aspnet:10.0
WORKDIR /app
COPY --from=build /app .
RUN mkdir /data && chown "$APP_UID" /data
USER $APP_UID
ENV ASPNETCORE_HTTP_PORTS=8080 Hwls__DataDirectory=/data
VOLUME /data
EXPOSE 8080

# The image has no curl, and bash can make the request itself.
HEALTHCHECK --interval=15s --timeout=5s --start-period=20s \
    CMD ["bash", "-c", "exec 3<>/dev/tcp/127.0.0.1/8080 && printf 'GET /health/ready HTTP/1.0\\r\\n\\r\\n' >&3 && head -n 1 <&3 | grep -q ' 200 '"]
ENTRYPOINT ["dotnet", "Hwls.Service.dll"]
